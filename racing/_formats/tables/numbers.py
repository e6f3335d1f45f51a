"""Numbers as people write them: with a decimal point or comma, and groups of thousands."""

import itertools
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
_AMOUNT = r"[+-]?[\d.,]+(?:e[+-]?\d+)? ?%?"
_PLUS_MINUS = r"(?:±|\+/?-|\\pm) ?"
_IN_BRACKETS = rf"[(\[] ?(?:{_PLUS_MINUS})?{_AMOUNT}(?: ?[,;–-] ?{_AMOUNT})? ?[)\]]"
_MARK = r"(?: ?\(?[-+=≈~*†‡•◦]+\)?)"
# A spread, an interval or a rank after a score, and a paper's mark of significance.
_AFTER_SCORE = re.compile(
    rf"(?<=[\d%]) ?(?:(?:{_PLUS_MINUS}{_AMOUNT}|{_IN_BRACKETS}){_MARK}?|[*†‡•◦]+)$"
)
_LONGEST_SCORE = 80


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


def unusual(cells: Iterable[str]) -> list[str]:
    """The cells that are not plain numbers. In a large table, only these few need a closer look."""
    return list(itertools.filterfalse(_ORDINARY.fullmatch, cells))


def has_spread(cell: str) -> bool:
    """
    >>> [has_spread(cell) for cell in ("68.4(7.1)", "1e-3 ± 2e-4 +", "5 [4, 7]", "68.4")]
    [True, True, True, False]
    """
    return _bare(cell) != _normal(cell)


def parse_scores(
    cells: Iterable[str],
    *,
    decimal: str | None,
    separator: str,
    locate: Callable[[str], str],
    counts: Iterable[str] = (),
) -> dict[str, float]:
    """The value of each distinct cell, under the one decimal mark that fits all of them.

    `locate` says where a cell's text first stands in the file. `counts` are cells in another unit
    than the scores, which share only their decimal mark.
    """
    scores = dict.fromkeys(cells)
    distinct = scores | dict.fromkeys(counts)
    others = unusual(distinct)
    if decimal is None and separator != ";" and all(map(is_missing, others)):
        gaps = dict.fromkeys(others, math.nan)
        return gaps | {cell: float(cell) for cell in distinct if cell not in gaps}
    filled = [cell for cell in distinct if not is_missing(cell)]
    readings = {
        mark: {cell: _value(cell, mark) for cell in filled}
        for mark in ([decimal] if decimal else _PATTERNS)
    }
    fitting = {mark: values for mark, values in readings.items() if None not in values.values()}
    if not fitting:
        closest = min(readings.values(), key=lambda values: list(values.values()).count(None))
        cell = next(cell for cell, value in closest.items() if value is None)
        raise InputError(f"{locate(cell)}: {_fault(cell)}")
    percentages = [cell for cell in scores if "%" in cell]
    if percentages and len(percentages) < sum(any(map(str.isdigit, cell)) for cell in scores):
        cell = percentages[0]
        raise InputError(
            f"{locate(cell)}: {cell!r} is a percentage, but other scores are not. Use one unit."
        )
    mark = next(iter(fitting)) if len(fitting) == 1 else _likely_mark(filled, separator, locate)
    values = fitting[mark]
    return {cell: math.nan if (value := values.get(cell)) is None else value for cell in distinct}


def _likely_mark(cells: list[str], separator: str, locate: Callable[[str], str]) -> str:
    """Decide between two readings, which only cells such as 1,234 or 1.234 tell apart."""
    commas = [cell for cell in cells if "," in _bare(cell)]
    points = [cell for cell in cells if "." in _bare(cell)]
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
        "For a failed run write timeout, memout or crash, or give your own word with --failed. "
        "Leave a missing score empty."
    )


def _value(cell: str, mark: str) -> float | None:
    text = _normal(cell)
    if not _PATTERNS[mark].fullmatch(text):
        if infinity := _INFINITY.fullmatch(text):
            return float(f"{infinity[1]}inf")
        text = _bare(cell).removesuffix("%").rstrip()
        if not _PATTERNS[mark].fullmatch(text):
            return None
    return float(text.translate(_PLAIN[mark]))


def _normal(cell: str) -> str:
    text = cell.lower()
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-")


def _bare(cell: str) -> str:
    text = _normal(cell)
    return _AFTER_SCORE.sub("", text) if len(text) <= _LONGEST_SCORE else text
