"""The expressions of `when`, `forbidden` and dependent bounds.

The syntax is a small part of Python's. The tree is checked and turned into closures; nothing is
executed. An inactive parameter is unknown, and logic has three values: `a == 1 or b == 2` holds if
either side does, and `not a == 1` is unknown when `a` is. An unknown condition does not hold.
"""

import ast
import json
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from racing._errors import InputError, suggest

MAX_LENGTH = 20_000
MAX_DEPTH = 100
UNKNOWN: Any = object()

Values = Mapping[str, Any]
Evaluate = Callable[[Values], Any]


def _number(value: Any) -> Any:
    try:
        number = float(value)
    except (TypeError, ValueError):
        return UNKNOWN
    return UNKNOWN if math.isnan(number) else number


def as_text(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_COMPARISONS: dict[type, Callable[[Any, Any], bool]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}
_MATH: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "ceil": math.ceil,
    "exp": math.exp,
    "floor": math.floor,
    "log": math.log,
    "max": max,
    "min": min,
    "round": lambda value, digits=0: round(value, int(digits)),
    "sqrt": math.sqrt,
    "trunc": math.trunc,
}
_CONVERSIONS: dict[str, Callable[..., Any]] = {"number": _number, "text": as_text}
FUNCTIONS = ("active", "ifelse", *_CONVERSIONS, *_MATH)
_WORDS = {"and", "or", "not", "in"}
_CONSTANTS = {"true": True, "True": True, "false": False, "False": False, "null": None}
_STRING = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Vocabulary:
    """Each parameter's choices (None for a range), and which of them are ordered."""

    choices: Mapping[str, Sequence[Any] | None]
    ordered: frozenset[str] = frozenset()


class Expression:
    """A parsed expression. `names` are the parameters that it reads.

    >>> rule = Expression("size > 2 or kind == 'a'", Vocabulary({"size": None, "kind": "ab"}))
    >>> rule.holds({"kind": "a"}), rule.holds({"kind": "b"})
    (True, False)
    """

    def __init__(self, source: str, vocabulary: Vocabulary) -> None:
        tree, words = parse(source, vocabulary)
        compiler = Compiler(words, vocabulary)
        self.source = source
        self._evaluate = compiler.compile(tree, depth=0)
        self.names = tuple(compiler.names)

    def value(self, values: Values) -> Any:
        try:
            return self._evaluate(values)
        except TypeError:
            given = ", ".join(f"{name} = {values[name]!r}" for name in self.names if name in values)
            raise InputError(
                f"cannot work out `{self.source}` for {given or 'any config'}: it mixes text with "
                "numbers, or gives a function the wrong arguments."
            ) from None

    def holds(self, values: Values) -> bool:
        value = self.value(values)
        return value is not UNKNOWN and _truth(value)


def write_name(name: str) -> str:
    """A parameter's name as it must stand in an expression."""
    is_plain = re.fullmatch(r"[A-Za-z][\w.]*", name, re.ASCII) and name not in _WORDS
    return name if is_plain else f"`{name}`"


def write_value(value: bool | float | str) -> str:
    r"""
    >>> print(*map(write_value, [True, 5.0, 1e-8, 'say "no"']))
    true 5 1e-08 "say \"no\""
    """
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, float):
        return repr(value).replace("inf", "1e999")
    return json.dumps(value, ensure_ascii=False)


def parse(source: str, vocabulary: Vocabulary) -> tuple[ast.expr, list[str]]:
    """Parse with each word replaced by `_N`, so that `lambda` and `rnd-freq` can be names."""
    if len(source) > MAX_LENGTH:
        raise InputError(f"an expression may have at most {MAX_LENGTH:,} characters.")
    words: list[str] = []

    def replace(match: re.Match[str]) -> str:
        if match["literal"] or match[0] in _WORDS:
            return match[0]
        words.append(match[0].strip("`"))
        return f" _{len(words) - 1} "

    hyphenated = (name for name in vocabulary.choices if "-" in name and name in source)
    known = "".join(rf"{re.escape(name)}\b|" for name in sorted(hyphenated, key=len, reverse=True))
    pattern = rf"(?P<literal>{_STRING}|{_NUMBER})|`[^`]+`|{known}[^\W\d][\w.]*"
    text = re.sub(pattern, replace, source).replace("\n", " ").strip()
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text, mode="eval").body, words
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        raise InputError(
            f"cannot read the expression `{source[:200]}`. Write it like "
            '`algorithm == "acs" and (ants < 10 or kind in ["a", "b"])`.'
        ) from None


class Compiler:
    def __init__(self, words: list[str], vocabulary: Vocabulary) -> None:
        self._words = words
        self._vocabulary = vocabulary
        self.names: dict[str, None] = {}

    def compile(self, node: ast.expr, depth: int) -> Evaluate:
        if depth > MAX_DEPTH:
            raise InputError(f"an expression may be nested at most {MAX_DEPTH} deep.")

        def each(*nodes: ast.expr) -> list[Evaluate]:
            return [self.compile(child, depth + 1) for child in nodes]

        match node:
            case ast.Constant(value=int() | float() | str() as constant):
                return lambda values: constant
            case ast.Name():
                return self._name(self.word(node))
            case ast.BoolOp(op=op, values=operands):
                return _connect(each(*operands), decisive=isinstance(op, ast.Or))
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return _apply(lambda value: not _truth(value), each(operand))
            case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _ARITHMETIC:
                return _apply(_numeric(_ARITHMETIC[type(sign)]), each(operand))
            case ast.BinOp(left=left, op=action, right=right) if type(action) in _ARITHMETIC:
                return _apply(_numeric(_ARITHMETIC[type(action)]), each(left, right))
            case ast.Compare(left=left, ops=ops, comparators=rights):
                links = zip([left, *rights], ops, rights, strict=False)
                return _connect([self._compare(*link, depth) for link in links], decisive=False)
            case ast.Call(func=ast.Name() as function, args=[_, *_] as arguments, keywords=[]):
                return _call(self.word(function), each(*arguments))
        raise InputError(
            "an expression may use only names, numbers, quoted text, arithmetic, comparisons, "
            "`in [...]`, `and`, `or`, `not` and a few functions."
        )

    def word(self, node: ast.expr) -> str:
        if not isinstance(node, ast.Name):
            return ""
        return self._words[int(node.id[1:])] if re.fullmatch(r"_\d+", node.id) else node.id

    def _name(self, name: str) -> Evaluate:
        choices = self._vocabulary.choices
        if name in choices:
            self.names[name] = None
            return lambda values: values.get(name, UNKNOWN)
        if name in _CONSTANTS:
            return lambda values: _CONSTANTS[name]
        if any(name in options for options in choices.values() if options):
            raise InputError(f'{name} is a value, not a parameter. Put it in quotes: "{name}".')
        raise InputError(f"there is no parameter {name!r}. {suggest(name, choices)}")

    def _compare(self, left: ast.expr, op: ast.cmpop, right: ast.expr, depth: int) -> Evaluate:
        if type(op) not in _COMPARISONS:
            raise InputError("compare with `==` or `!=`.")
        compare, first = _COMPARISONS[type(op)], self.compile(left, depth + 1)
        if isinstance(op, ast.In | ast.NotIn):
            items = right.elts if isinstance(right, ast.List | ast.Tuple | ast.Set) else [right]
            self._check_choices(left, items)
            members = [self.compile(item, depth + 1) for item in items]
            return _apply(compare, [first, lambda values: [member(values) for member in members]])
        sides = [first, self.compile(right, depth + 1)]
        ordered = [
            name for name in map(self.word, (left, right)) if name in self._vocabulary.ordered
        ]
        order = list(self._vocabulary.choices[ordered[0]] or ()) if ordered else []
        by_position = any(isinstance(choice, str) for choice in order)
        if by_position or isinstance(op, ast.Eq | ast.NotEq):
            self._check_choices(left, [right])
            self._check_choices(right, [left])
        if by_position and not isinstance(op, ast.Eq | ast.NotEq):
            return _apply(lambda a, b: compare(order.index(a), order.index(b)), sides)
        return _apply(compare, sides)

    def _check_choices(self, name: ast.expr, literals: Sequence[ast.expr]) -> None:
        """Refuse a comparison that a typing slip has made false for every config."""
        choices = self._vocabulary.choices.get(self.word(name))
        is_range = choices is None and self.word(name) in self._vocabulary.choices
        for literal in literals:
            if is_range and isinstance(literal, ast.Constant) and isinstance(literal.value, str):
                raise InputError(
                    f"{self.word(name)} is a number, so {literal.value!r} needs no quotes."
                )
            if choices and isinstance(literal, ast.Constant) and literal.value not in choices:
                known = ", ".join(map(repr, choices))
                raise InputError(
                    f"{literal.value!r} is not a choice of {self.word(name)}, which has {known}."
                )


def _truth(value: Any) -> bool:
    """Any text would count as true, so `a == "x" or "y"` would always hold."""
    if isinstance(value, str):
        raise InputError(
            f'the text {value!r} stands where a condition is needed. Compare it, as in a == "x" or '
            'a in ["x", "y"].'
        )
    return bool(value)


def _call(name: str, arguments: list[Evaluate]) -> Evaluate:
    if name == "active":
        return lambda values: all(argument(values) is not UNKNOWN for argument in arguments)
    if name == "ifelse":
        return _choose(arguments)
    if name in _CONVERSIONS:
        return _apply(_CONVERSIONS[name], arguments)
    if name in _MATH:
        return _apply(_numeric(_MATH[name]), arguments)
    raise InputError(f"there is no function {name!r}. {suggest(name, FUNCTIONS)}")


def _choose(arguments: list[Evaluate]) -> Evaluate:
    """The branch that is not taken may be unknown."""
    if len(arguments) != 3:
        raise InputError("ifelse takes a condition and two values, as in ifelse(a > 1, 10, 20).")
    test, yes, no = arguments

    def evaluate(values: Values) -> Any:
        truth = test(values)
        return UNKNOWN if truth is UNKNOWN else (yes if _truth(truth) else no)(values)

    return evaluate


def _numeric(function: Callable[..., Any]) -> Callable[..., Any]:
    """Work in floats, so that no expression can build a huge text or integer."""

    def call(*arguments: Any) -> Any:
        if any(isinstance(argument, str) for argument in arguments):
            raise TypeError
        return function(*map(float, arguments))

    return call


def _apply(function: Callable[..., Any], operands: list[Evaluate]) -> Evaluate:
    """Unknown in, unknown out. What has no value, such as 1 / 0, is unknown too."""

    def evaluate(values: Values) -> Any:
        arguments = [operand(values) for operand in operands]
        if any(argument is UNKNOWN for argument in arguments):
            return UNKNOWN
        try:
            return function(*arguments)
        except InputError:
            raise
        except (ArithmeticError, ValueError):
            return UNKNOWN

    return evaluate


def _connect(operands: list[Evaluate], *, decisive: bool) -> Evaluate:
    """Kleene's `or` when one true operand decides, and his `and` when one false operand does."""

    def evaluate(values: Values) -> Any:
        result = not decisive
        for operand in operands:
            value = operand(values)
            if value is UNKNOWN:
                result = UNKNOWN
            elif _truth(value) == decisive:
                return decisive
        return result

    return evaluate
