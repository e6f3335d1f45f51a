"""R's conditions, forbidden rules and bounds as expressions of ours that mean the same.

In irace a categorical value is text, whatever it looks like, and an inactive parameter is NA. NA
behaves as our unknown does, except in `%in%`, which makes it false. A comparison of a choice with
a constant is settled here for each choice, so R's rules for text and numbers leave no trace.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from racing._errors import InputError, suggest
from racing._formats.irace.r_constants import BUILT_IN, Calculator
from racing._formats.irace.r_syntax import Call, Name, Node, Scalar
from racing._formats.irace.r_values import (
    COMPARISONS,
    as_logical,
    as_number,
    as_text,
    compare,
    recycled,
    simple_pattern,
)
from racing._formats.irace.terms import (
    ARITHMETIC,
    Term,
    among,
    arithmetic,
    call,
    comparison,
    connect,
    constant,
    negate,
)
from racing._space.expression import write_name

_MATH = {name: name for name in ("abs", "exp", "floor", "log", "max", "min", "round", "sqrt")}
_MATH |= {"ceiling": "ceil", "trunc": "trunc", "pmin": "min", "pmax": "max"}
_BRANCHES = ("test", "yes", "no")
_MOST_DOUBTED = 50
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True)
class Variable:
    """A parameter. `choices` gives our value for each of irace's texts, and a range has none."""

    choices: Mapping[str, Any]
    is_integer: bool
    may_be_inactive: bool


class Translator:
    """`doubts` collects what is valid R, but unlikely to be what its author meant.

    `read_as_text` collects the parameters whose spelling an expression needs at run time.
    """

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        self.doubts: list[str] = []
        self.read_as_text: set[str] = set()
        self._variables = variables
        self._calculator = Calculator(BUILT_IN.__getitem__, Path())

    def condition(self, node: Node) -> str:
        return self._logical(self._single(node, na_is_false=True)).code

    def bound(self, node: Node, *, integer: bool) -> Any:
        """A number, or an expression. irace cuts the decimals off an integer's dependent bound."""
        term = self._number(self._single(node))
        if not term.is_constant:
            return (
                call("trunc", [term], "whole") if integer and term.kind != "whole" else term
            ).code
        if not isinstance(term.value, float) or not math.isfinite(term.value):
            raise InputError("a bound must be a finite number.")
        return int(term.value) if integer and term.value.is_integer() else term.value

    def _single(self, node: Node, *, na_is_false: bool = False) -> Term:
        terms = self._vector(node, na_is_false=na_is_false)
        if len(terms) != 1:
            raise InputError(
                f"this gives {len(terms):,} values, where one is needed. To test for one of "
                "several values, write `name %in% c(...)`."
            )
        return terms[0]

    def _vector(self, node: Node, *, na_is_false: bool = False) -> list[Term]:
        """With `na_is_false`, nothing around this node can tell NA from FALSE."""
        if all(name in BUILT_IN and name not in self._variables for name in node.names):
            return [constant(value) for value in self._calculator.value(node)]
        if isinstance(node, Name):
            return [self._parameter(node.name)]
        assert isinstance(node, Call)
        function = node.function
        is_connective = function in ("&", "|", "any", "all")
        operands = [
            self._vector(each, na_is_false=na_is_false and is_connective) for each in node.arguments
        ]
        is_in_order = function == "ifelse" and all(
            label in ("", name) for label, name in zip(node.labels, _BRANCHES, strict=False)
        )
        if set(node.labels) - {"", "digits", "base", "fixed"} and not is_in_order:
            raise InputError(f"named arguments of {function}() are not supported here.")
        flat = [term for operand in operands for term in operand]
        if function == "c":
            return flat
        if function in ("any", "all"):
            return [connect("or" if function == "any" else "and", list(map(self._logical, flat)))]
        if function in ("%in%", "is.element") and len(operands) == 2:
            return [self._member(item, operands[1], na_is_false) for item in operands[0]]
        rows = [flat] if function in ("min", "max") else recycled(operands)
        return [self._apply(function, list(row)) for row in rows]

    def _parameter(self, name: str) -> Term:
        if variable := self._variables.get(name):
            kind = "text" if variable.choices else "whole" if variable.is_integer else "real"
            return Term(write_name(name), kind, name=name)
        if any(name in each.choices for each in self._variables.values()):
            raise InputError(f'{name} is a value, not a parameter. Put it in quotes: "{name}".')
        raise InputError(f"there is no parameter {name!r}. {suggest(name, self._variables)}")

    def _apply(self, function: str, terms: list[Term]) -> Term:
        match function, terms:
            case "&" | "|", _:
                return connect("and" if function == "&" else "or", list(map(self._logical, terms)))
            case _, [left, right] if function in COMPARISONS:
                return self._compare(function, left, right)
            case (_, [_, _]) | ("+" | "-", [_]) if function in ARITHMETIC:
                return arithmetic(function, list(map(self._number, terms)))
            case (
                (_, [_])
                | ("round" | "log", [_, _])
                | (
                    "min" | "max" | "pmin" | "pmax",
                    _,
                )
            ) if function in _MATH:
                return self._math(_MATH[function], list(map(self._number, terms)))
            case "ifelse" | "if", [test, yes, no]:
                return self._choose(self._logical(test), [yes, no])
            case "xor", [left, right]:
                truths = [negate(self._logical(each)) for each in (left, right)]
                return comparison("!=", *truths)
            case _, [term]:
                return self._apply_to_one(function, term)
        return self._search(function, terms)

    def _choose(self, test: Term, branches: list[Term]) -> Term:
        """As in a vector of R, text in one branch makes the other one text too."""
        kinds = {each.kind for each in branches}
        kind = next(each for each in ("text", "real", "whole", "logical") if each in kinds)
        convert = {"text": self._text, "logical": self._logical}.get(kind, self._number)
        term = call("ifelse", [test, *map(convert, branches)], kind)
        return replace(term, branches=tuple(branches))

    def _math(self, function: str, terms: list[Term]) -> Term:
        if function in ("min", "max") and len(terms) == 1:
            return terms[0]
        rounds = function in ("floor", "ceil", "trunc", "round") and len(terms) == 1
        keeps = function in ("min", "max", "abs") and all(each.kind == "whole" for each in terms)
        return call(function, terms, "whole" if rounds or keeps else "real")

    def _apply_to_one(self, function: str, term: Term) -> Term:
        match function:
            case "!":
                return negate(self._logical(term))
            case "is.na":
                return negate(call("active", [term], "logical"))
            case "isTRUE" | "isFALSE":
                truth = self._logical(term)
                known = call("active", [truth], "logical")
                return connect("and", [known, truth if function == "isTRUE" else negate(truth)])
            case "as.numeric" | "as.double":
                return self._as_number(term)
            case "as.integer":
                return call("trunc", [self._as_number(term)], "whole")
            case "as.character":
                return term if term.kind == "text" else self._text(term)
            case "as.logical":
                return self._logical(term)
        raise _unsupported(function)

    def _search(self, function: str, terms: list[Term]) -> Term:
        match function, terms:
            case "startsWith" | "endsWith", [text, Term(value=str(part))] if self._choices(text):
                test = str.startswith if function == "startsWith" else str.endswith
                return self._select(text, lambda choice: test(choice, part))
            case "grepl", [Term(value=str(pattern)), text, *options] if self._choices(text):
                regex = simple_pattern(pattern, fixed=any(each.value is True for each in options))
                return self._select(text, regex.search)
        raise _unsupported(function)

    def _compare(self, sign: str, left: Term, right: Term) -> Term:
        if left.is_constant and not right.is_constant:
            return self._compare(_MIRRORED.get(sign, sign), right, left)
        if right.is_constant and (right.value is None or left.is_constant):
            return constant(compare(sign, left.value, right.value))
        if self._choices(left) and right.is_constant:
            self._doubt(sign, left, right.value)
            return self._select(left, lambda choice: compare(sign, choice, right.value))
        if "text" not in (left.kind, right.kind):
            return comparison(sign, self._number(left), self._number(right))
        if sign not in ("==", "!=") and all(map(self._holds_numbers, (left, right))):
            self._doubt_order(left if left.kind == "text" else right)
        return comparison(sign, self._text(left), self._text(right))

    def _member(self, item: Term, table: list[Term], na_is_false: bool) -> Term:
        values = [each.value for each in table if each.is_constant and each.value is not None]
        if len(values) < len(table) or item.is_constant:
            return connect("or", [self._matches(item, each) for each in table])
        if self._choices(item):
            for value in values[:_MOST_DOUBTED]:
                self._doubt("==", item, value)
            test = self._select(item, set(map(as_text, values)).__contains__)
        elif item.kind == "text" or any(isinstance(value, str) for value in values):
            test = among(self._text(item), [as_text(value) for value in values])
        else:
            test = among(item, list(map(as_number, values)))
        is_known = item.name and not self._variables[item.name].may_be_inactive
        if na_is_false or is_known:
            return test
        return connect("and", [call("active", [item], "logical"), test])

    def _matches(self, left: Term, right: Term) -> Term:
        """Equality as `%in%` has it: never NA, and NA matches NA."""
        missing = [self._apply_to_one("is.na", each) for each in (left, right)]
        equal = self._apply_to_one("isTRUE", self._compare("==", left, right))
        return connect("or", [equal, connect("and", missing)])

    def _select(self, term: Term, wanted: Callable[[str], Any]) -> Term:
        choices = self._choices(term)
        chosen = [value for text, value in choices.items() if wanted(text)]
        if len(chosen) == len(choices) - 1 > 1:
            other = next(value for text, value in choices.items() if not wanted(text))
            return among(term, [other], inverted=True)
        return among(term, chosen)

    def _choices(self, term: Term) -> Mapping[str, Any]:
        return self._variables[term.name].choices if term.name else {}

    def _holds_numbers(self, term: Term) -> bool:
        if term.branches:
            return all(map(self._holds_numbers, term.branches))
        texts: Sequence[Scalar] = list(self._choices(term)) or [term.value]
        return term.kind != "text" or None not in map(as_number, texts)

    def _logical(self, term: Term) -> Term:
        if term.is_constant:
            return constant(as_logical(term.value))
        if self._choices(term) and None not in map(as_logical, self._choices(term)):
            return self._select(term, as_logical)
        if term.kind == "text":
            raise InputError(f"{term.code} is text, not TRUE or FALSE. Compare it with a value.")
        return term if term.kind == "logical" else comparison("!=", term, constant(0.0))

    def _number(self, term: Term) -> Term:
        if not self._holds_numbers(term):
            raise InputError(f"{term.code} is text, where a number is needed.")
        return self._as_number(term) if term.kind == "text" or term.is_constant else term

    def _as_number(self, term: Term) -> Term:
        if term.is_constant:
            return constant(as_number(term.value))
        if term.kind == "text":
            return call("number", [term], "real")
        return replace(term, kind="whole") if term.kind == "logical" else term

    def _text(self, term: Term) -> Term:
        if term.is_constant:
            return constant(None if term.value is None else as_text(term.value))
        if term.kind == "logical":
            raise InputError(f"`{term.code}` is TRUE or FALSE, and cannot be used as text here.")
        if term.name:
            self.read_as_text.add(term.name)
        return call("text", [term], "text")

    def _doubt(self, sign: str, term: Term, value: Scalar) -> None:
        choices, number = self._choices(term), as_number(value)
        if sign not in ("==", "!="):
            if self._holds_numbers(term) and any(
                compare(sign, text, value) != compare(sign, as_number(text), number)
                for text in choices
            ):
                self._doubt_order(term)
        elif as_text(value) not in choices:
            alike = [text for text in choices if number is not None and as_number(text) == number]
            hint = f'To match that choice, write "{alike[0]}".' if alike else "Is it misspelt?"
            self.doubts.append(
                f'{term.name} is never "{as_text(value):.60}", as R reads it. {hint}'
            )

    def _doubt_order(self, term: Term) -> None:
        self.doubts.append(
            f'{term.code} is compared as text, as in R, where "10" comes before "9". To compare '
            f"numbers, write as.numeric({term.code})."
        )


def _unsupported(function: str) -> InputError:
    if function in ("=", "<-", "->"):
        return InputError(
            f"`{function}` assigns in R. Compare with `==`, or with a space as in `a < -1`."
        )
    return InputError(
        f"this use of `{function}` is not supported. Use comparisons, %in%, &, |, !, arithmetic, "
        "ifelse, is.na, as.numeric, min, max and rounding."
    )
