"""R's values and how it converts and compares them."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from racing._errors import InputError
from racing._formats.irace.r_syntax import Scalar

MAX_ITEMS = 100_000
MAX_CHARACTERS = 4 << 20

Vector = list[Scalar]

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|Inf)")
_TRUTHS = dict.fromkeys(("TRUE", "true", "True", "T"), True)
_TRUTHS |= dict.fromkeys(("FALSE", "false", "False", "F"), False)


def as_text(value: Scalar) -> str:
    """R writes a number with an exponent wherever that is shorter.

    >>> [as_text(each) for each in (10000.0, 100000.0, 0.001, 0.0001, 2.5, True)]
    ['10000', '1e+05', '0.001', '1e-04', '2.5', 'TRUE']
    """
    if value is None or isinstance(value, bool):
        return "NA" if value is None else str(value).upper()
    if isinstance(value, str):
        return value
    if math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    mantissa, exponent = f"{value:.14e}".split("e")
    scientific = f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"
    return min(f"{Decimal(scientific):f}", scientific, key=len) if value else "0"


def as_number(value: Scalar) -> float | None:
    if isinstance(value, str):
        return float(value) if _NUMBER.fullmatch(value.strip()) else None
    return None if value is None else float(value)


def as_logical(value: Scalar) -> bool | None:
    if isinstance(value, str):
        return _TRUTHS.get(value)
    return None if value is None else bool(value)


def round_to(number: float, digits: int) -> float:
    """As R 4 rounds: to the nearer neighbour in floating point, and in a tie to the even one.

    >>> round_to(0.12345, 4), round_to(0.15, 1), round_to(2.5, 0)
    (0.1235, 0.1, 2.0)
    """
    scale = 10.0**digits
    if not abs(number * scale) < 1e15:
        return number
    lower = math.floor(number * scale)
    down, up = lower / scale, math.ceil(number * scale) / scale
    return down if (number - down, lower % 2) <= (up - number, 0) else up


def compare(sign: str, left: Scalar, right: Scalar) -> bool | None:
    """Text on either side makes it a comparison of texts.

    >>> compare("==", "1", 1.0), compare("==", "1.0", 1.0), compare("<", "10", 9.0)
    (True, False, True)
    """
    if left is None or right is None:
        return None
    if isinstance(left, str) or isinstance(right, str):
        return COMPARISONS[sign](as_text(left), as_text(right))
    return COMPARISONS[sign](left, right)


def combine(vectors: Sequence[Vector]) -> Vector:
    """R's `c`: one text makes all of them text, and one number makes the logicals numbers."""
    check_size(sum(map(len, vectors)))
    items = [item for vector in vectors for item in vector]
    if any(isinstance(item, str) for item in items):
        return [None if item is None else as_text(item) for item in items]
    if any(isinstance(item, float) for item in items):
        return [as_number(item) for item in items]
    return items


def recycled(vectors: Sequence[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """The vectors side by side, with the shorter ones repeated."""
    length = max(map(len, vectors)) if vectors and all(vectors) else 0
    check_size(length, length * len(vectors))
    return [tuple(vector[place % len(vector)] for vector in vectors) for place in range(length)]


def simple_pattern(pattern: str, *, fixed: bool) -> re.Pattern[str]:
    """A regular expression without repeats or groups, which cannot take long to match."""
    if fixed:
        return re.compile(re.escape(pattern))
    if not re.fullmatch(r"(?:[^\\*+?(){}\[\]]|\\[^\w]){0,200}", pattern):
        raise InputError(
            f"the pattern {pattern!r:.60} is not supported. Use plain text, with . ^ $ and | only."
        )
    return re.compile(pattern)


def check_size(items: float, characters: int = 0) -> None:
    if not items <= MAX_ITEMS or characters > MAX_CHARACTERS:
        raise InputError(
            f"this passes the limit of {MAX_ITEMS:,} values or {MAX_CHARACTERS:,} characters."
        )
