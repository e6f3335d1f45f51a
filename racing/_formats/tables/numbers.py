"""Numbers as people write them: with a decimal point or comma, and groups of thousands."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

from racing._errors import InputError

_MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "?", "-", "--", "–", "—"]
)
_ORDINARY = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?")
_INFINITY = re.compile(r"([+-]?)(?:inf|infinity|∞)")
_SPREAD = re.compile(r"(?:±|\+/-) ?[\d.,]+(?:e[+-]?\d+)? ?%?$")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+|\d+"
    digits = rf"(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:e[+-]?\d+)?", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_PLAIN = {
    "point": str.maketrans("", "", ", '\u2019"),
    "comma": str.maketrans(",", ".", ". '\u2019"),
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_ORDINARY.fullmatch(cell)) or any(_value(cell, m) is not None for m in _PATTERNS)


def parse_scores(
    cells: Iterable[str], *, decimal: str | None, separator: str, locate: Callable[[str], str]
) -> dict[str, float]:
    """The value of each distinct cell, under the one decimal mark that fits all of them.

    `locate` says where a cell's text first stands in the file.
    """
    distinct = dict.fromkeys(cells)
    filled = [cell for cell in distinct if not is_missing(cell)]
    if decimal is None and separator != ";" and all(map(_ORDINARY.fullmatch, filled)):
        return dict.fromkeys(distinct, math.nan) | {cell: float(cell) for cell in filled}
    readings = {
        mark: {cell: _value(cell, mark) for cell in filled}
        for mark in ([decimal] if decimal else _PATTERNS)
    }
    fitting = {mark: values for mark, values in readings.items() if None not in values.values()}
    if not fitting:
        closest = min(readings.values(), key=lambda values: list(values.values()).count(None))
        cell = next(cell for cell, value in closest.items() if value is None)
        raise InputError(f"{locate(cell)}: {_fault(cell)}")
    if len({cell.endswith("%") for cell in filled if any(map(str.isdigit, cell))}) > 1:
        cell = next(cell for cell in filled if cell.endswith("%"))
        raise InputError(
            f"{locate(cell)}: {cell!r} is a percentage, but other scores are not. Use one unit."
        )
    mark = next(iter(fitting)) if len(fitting) == 1 else _likely_mark(filled, separator, locate)
    values = fitting[mark]
    return {cell: math.nan if (value := values.get(cell)) is None else value for cell in distinct}


def _likely_mark(cells: list[str], separator: str, locate: Callable[[str], str]) -> str:
    """Decide between two readings, which only cells such as 1,234 or 1.234 tell apart."""
    commas = [cell for cell in cells if "," in cell]
    points = [cell for cell in cells if "." in cell]
    if separator == ";" and not points:
        return "comma"
    if not commas and (separator != ";" or len(points) == len(cells)):
        return "point"
    cell = (commas or points)[0]
    raise InputError(
        f"{locate(cell)}: {cell!r} could have decimals or thousands. "
        "Give --decimal point or --decimal comma, or save the numbers without grouping."
    )


def _fault(cell: str) -> str:
    if is_number(cell):
        return f"{cell!r} has another decimal mark than the rest of the table. Use one throughout."
    if cell.startswith("="):
        return f"the formula {cell!r} has no value. Open the file in a spreadsheet and save it."
    return (
        f"{cell[:60]!r} is not a number. "
        "For a failed run write a penalty, or inf (-inf if higher is better). Leave a missing "
        "score empty."
    )


def _value(cell: str, mark: str) -> float | None:
    text = cell.lower()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    if not _PATTERNS[mark].fullmatch(text):
        if infinity := _INFINITY.fullmatch(text):
            return float(f"{infinity[1]}inf")
        text = _SPREAD.sub("", text).rstrip().removesuffix("%").rstrip()
        if not _PATTERNS[mark].fullmatch(text):
            return None
    return float(text.translate(_PLAIN[mark]))
