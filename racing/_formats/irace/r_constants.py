"""Working out the R expressions that scenarios use for numbers, paths and lists of instances."""

import inspect
import math
import operator
import os
import re
from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path
from typing import Any

from racing._errors import InputError
from racing._formats.irace.r_syntax import Call, Constant, Name, Node, Scalar
from racing._formats.irace.r_values import (
    COMPARISONS,
    Vector,
    as_logical,
    as_number,
    as_text,
    check_size,
    combine,
    compare,
    recycled,
    simple_pattern,
)

MAX_WORK = 5_000_000
"""The values and characters that all the expressions of one file may produce."""

BUILT_IN: dict[str, Vector] = {"T": [True], "F": [False], "pi": [math.pi]}


class Calculator:
    """`look_up` gives the value of a variable. `folder` is R's working folder."""

    def __init__(self, look_up: Callable[[str], Vector], folder: Path) -> None:
        self.folder = folder
        self._look_up = look_up
        self._work = 0
        self._functions: dict[str, Callable[..., Vector]] = _FUNCTIONS | {
            "getwd": lambda: [str(self.folder)],
            "normalizePath": lambda path, **options: [
                os.path.normpath(self.folder / os.path.expanduser(as_text(each)))  # noqa: PTH111
                for each in path
            ],
        }

    def value(self, node: Node) -> Vector:
        if self._work > MAX_WORK:
            raise InputError(f"the file's values pass the limit of {MAX_WORK:,} characters in all.")
        match node:
            case Constant(value):
                result = [value]
            case Name(name):
                result = self._look_up(name)
            case Call("if"):
                branch = self.branch(node)
                result = self.value(branch) if branch else []
            case Call():
                result = self._apply(node)
        self._work += sum(len(each) + 10 if isinstance(each, str) else 10 for each in result)
        return result

    def branch(self, choice: Call) -> Node | None:
        """The part of an `if` that applies."""
        test, *branches = choice.arguments
        truths = [as_logical(each) for each in self.value(test)]
        if truths not in ([True], [False]):
            raise InputError("the condition of this `if` is neither TRUE nor FALSE.")
        return next(iter(branches[not truths[0] :]), None)

    def _apply(self, call: Call) -> Vector:
        if call.function not in self._functions:
            shown = f"{call.function}()" if call.function[0].isalpha() else f"`{call.function}`"
            raise InputError(f"{shown} needs R, and R code is never run here. Write the value out.")
        function = self._functions[call.function]
        pairs = list(zip(call.labels, map(self.value, call.arguments), strict=True))
        if call.function in ("c", "list"):
            return combine([value for _, value in pairs])
        plain = [value for label, value in pairs if not label]

        named = {"start" if label == "from" else label: value for label, value in pairs if label}
        try:
            inspect.signature(function).bind(*plain, **named)
        except TypeError:
            raise InputError(f"these arguments of {call.function} are not supported.") from None
        return function(*plain, **named)


def _each(function: Callable[..., Any], counts: tuple[int, ...] = (1,)) -> Callable[..., Vector]:
    """A function of single values as one of vectors. `counts` say how many it may take."""

    def apply(*vectors: Vector) -> Vector:
        if counts and len(vectors) not in counts:
            raise InputError("a function here has the wrong number of arguments.")
        return [function(*row) for row in recycled(vectors)]

    return apply


def _numeric(function: Callable[..., Any], *counts: int) -> Callable[..., Vector]:
    def apply(*values: Scalar) -> Scalar:
        if texts := [value for value in values if isinstance(value, str)]:
            raise InputError(f"{texts[0]!r:.40} is text, where a number is needed.")
        try:
            result = math.nan if None in values else float(function(*map(as_number, values)))
        except (ArithmeticError, ValueError):
            return None
        return None if math.isnan(result) else result

    return _each(apply, counts)


def _over_all(function: Callable[..., Any]) -> Callable[..., Vector]:
    def apply(*vectors: Vector) -> Vector:
        return _numeric(lambda *values: function(values))(*([each] for each in combine(vectors)))

    return apply


def _connect(decisive: bool, *values: Scalar) -> Scalar:
    truths = set(map(as_logical, values))
    return decisive if decisive in truths else None if None in truths else not decisive


def _is_in(items: Vector, table: Vector) -> Vector:
    both = combine([items, table])
    known = set(both[len(items) :])
    return [item in known for item in both[: len(items)]]


def _one_number(vector: Vector) -> float:
    number = as_number(vector[0]) if len(vector) == 1 else None
    if number is None or math.isinf(number):
        raise InputError("one finite number is needed here.")
    return number


def _one_text(vector: Vector) -> str:
    if len(vector) != 1:
        raise InputError("one text is needed here.")
    return as_text(vector[0])


def _sequence(start: Vector, to: Vector | None = None, by: Vector | None = None) -> Vector:
    first, last = (_one_number(start), _one_number(to)) if to else (1.0, _one_number(start))
    step = _one_number(by) if by else math.copysign(1, last - first)
    if not step or (last - first) / step < 0:
        raise InputError("this sequence never reaches its end.")
    check_size(steps := (last - first) / step + 1e-10)
    return [first + place * step for place in range(int(steps) + 1)]


def _repeat(x: Vector, times: Vector | None = None, *, each: Vector | None = None) -> Vector:
    rounds, copies = (max(_one_number(count or [1.0]), 0) for count in (times, each))
    check_size(max(len(x) * rounds * copies, len(x) * copies, rounds, copies))
    return [item for item in x for _ in range(int(copies))] * int(rounds)


def _join(
    default: str, /, *vectors: Vector, sep: Vector | None = None, collapse: Vector | None = None
) -> Vector:
    def joined(separator: str, rows: list[tuple[Scalar, ...]]) -> Vector:
        results, size = Vector(), 0
        for row in rows:
            texts = list(map(as_text, row))
            check_size(0, size := size + sum(map(len, texts)) + len(separator) * len(texts))
            results.append(separator.join(texts))
        return results

    texts = joined(_one_text(sep or [default]), recycled([each for each in vectors if each]))
    return joined(_one_text(collapse), [tuple(texts)]) if collapse else texts


def _format(fmt: Vector, *vectors: Vector) -> Vector:
    def fill(field: str, value: Scalar) -> str:
        number = as_number(value)
        if field.endswith("s") or number is None or math.isinf(number):
            return as_text(value)
        return field % number

    parts = re.split(r"(%%|%0?[0-9]{0,2}(?:\.[0-9]{1,2})?[difgs])", _one_text(fmt))
    fields = [place for place in range(1, len(parts), 2) if parts[place] != "%%"]
    if len(fields) != len(vectors):
        raise InputError("this format of sprintf is not supported, or its arguments do not fit it.")
    check_size(sum(map(len, vectors)))
    columns: list[Vector] = [[part.replace("%%", "%")] for part in parts]
    for place, vector in zip(fields, vectors, strict=True):
        columns[place] = [fill(parts[place], value) for value in vector]
    return _join("", *columns)


def _substitute(
    count: int, /, pattern: Vector, replacement: Vector, x: Vector, *, fixed: Vector | None = None
) -> Vector:
    regex = simple_pattern(_one_text(pattern), fixed=fixed == [True])
    new, texts = _one_text(replacement), list(map(as_text, x))
    check_size(0, sum(len(text) + 1 for text in texts) * (len(new) + 1))
    return [regex.sub(lambda match: new, text, count=count) for text in texts]


def _environment(x: Vector, unset: Vector | None = None) -> Vector:
    return [os.environ.get(_one_text(x), unset[0] if unset else "")]


_FUNCTIONS: dict[str, Callable[..., Vector]] = {
    **{sign: _each(partial(compare, sign), (2,)) for sign in COMPARISONS},
    "+": _numeric(lambda *terms: sum(terms), 1, 2),
    "-": _numeric(lambda *terms: reduce(operator.sub, (0, *terms)[-2:]), 1, 2),
    "*": _numeric(operator.mul, 2),
    "/": _numeric(operator.truediv, 2),
    "^": _numeric(math.pow, 2),
    "%%": _numeric(operator.mod, 2),
    "%/%": _numeric(operator.floordiv, 2),
    "&": _each(partial(_connect, False), ()),
    "|": _each(partial(_connect, True), ()),
    "!": _each(lambda value: compare("==", as_logical(value), False)),
    "%in%": _is_in,
    ":": _sequence,
    "abs": _numeric(abs, 1),
    "as.character": _each(lambda value: None if value is None else as_text(value)),
    "as.double": _each(as_number),
    "as.integer": lambda x: _numeric(math.trunc, 1)(_each(as_number)(x)),
    "as.logical": _each(as_logical),
    "as.numeric": _each(as_number),
    "basename": _each(lambda path: Path(as_text(path)).name),
    "c": lambda *vectors: combine(vectors),
    "ceiling": _numeric(math.ceil, 1),
    "detectCores": lambda **options: [float(os.cpu_count() or 1)],
    "dirname": _each(lambda path: str(Path(as_text(path)).parent)),
    "exp": _numeric(math.exp, 1),
    "file.path": partial(_join, "/"),
    "floor": _numeric(math.floor, 1),
    "gsub": partial(_substitute, 0),
    "ifelse": _each(
        lambda test, yes, no: {True: yes, False: no, None: None}[as_logical(test)], (3,)
    ),
    "is.na": _each(lambda value: value is None),
    "length": lambda x: [float(len(x))],
    "list": lambda *vectors: combine(vectors),
    "log": _numeric(math.log, 1, 2),
    "max": _over_all(max),
    "min": _over_all(min),
    "paste": partial(_join, " "),
    "paste0": partial(_join, ""),
    "path.expand": _each(lambda path: os.path.expanduser(as_text(path))),  # noqa: PTH111
    "rep": _repeat,
    "round": _numeric(lambda value, digits=0: round(value, int(digits)), 1, 2),
    "seq": _sequence,
    "seq_len": _sequence,
    "sprintf": _format,
    "sqrt": _numeric(math.sqrt, 1),
    "sub": partial(_substitute, 1),
    "sum": _over_all(sum),
    "Sys.getenv": _environment,
    "trunc": _numeric(math.trunc, 1),
}
