"""Rows and columns that sum up the scores, and so are neither problems nor algorithms."""

import itertools
import re
from dataclasses import replace

from racing._formats.tables.grid import listed
from racing._formats.tables.sheet import Column, Sheet
from racing._formats.tables.vocabulary import is_measure, plain, role_of, words_of

_CENTRES = {"mean", "average", "avg", "ave"}
_SPREADS = {"std", "stdev", "stddev", "sd", "stderr", "sem", "variance"}
_EXTREMES = {"min", "max", "minimum", "maximum", "best", "worst", "median"}
_STATISTICS = _CENTRES | _SPREADS | _EXTREMES
# Alone, `sum`, `max` or `mean` may name a problem or an algorithm. These hardly do.
_SURE = {"average", "avg", "total", "totals", "subtotal", "overall", "geomean", "gmean", "sgm"}
_TALLY_WORDS = (
    "sum count rank ranks ranking wins win ties tie losses solved unsolved timeouts wtl wdl "
    "par2 par10 pvalue places"
)
_SUMMARIES = _STATISTICS | _SURE | set(_TALLY_WORDS.split())
_FILLER_WORDS = (
    "grand all of over no number num dev deviation standard geometric geom geo shifted arithmetic "
    "weighted friedman final 1st first"
)
_RUN_TOGETHER = {"standarddeviation", *(f"{each}rank{s}" for each in _CENTRES for s in ("", "s"))}
_UNIT = re.compile(r"\s[(\[](?:%|m?s|secs?|seconds|min|h|[kMG]B)[)\]]$")
_FILLERS = frozenset(_FILLER_WORDS.split())


def is_summary(label: str) -> bool:
    """Whether the label of a row at the foot of a table announces a summary.

    >>> [is_summary(label) for label in ("Average_Rank", "# solved", "+/=/-", "mean-shift")]
    [True, True, True, False]
    """
    if not plain(label):
        return label.count("/") == 2
    if plain(label) in _SUMMARIES or plain(label) in _RUN_TOGETHER:
        return True
    words = words_of(_UNIT.sub("", label))
    others = [word for word in words if word not in _SUMMARIES and word not in _FILLERS]
    return not _SUMMARIES.isdisjoint(words) and all(map(role_of, others))


def summaries_among(problems: list[str]) -> list[str]:
    """Those not yet dropped from the foot: above the problems, between groups, or in long form."""
    last = itertools.takewhile(lambda name: plain(name) in _CENTRES | _SPREADS, reversed(problems))
    found = dict.fromkeys([*filter(is_surely_summary, problems), *last])
    return list(found) if len(found) < len(problems) else []


def is_surely_summary(label: str) -> bool:
    """Whether it does so wherever it stands."""
    words = words_of(label)
    is_sure = _SURE.intersection(words) or (len(words) > 1 and "mean" in words)
    return bool(is_sure) and is_summary(label)


def is_summary_column(column: Column, columns: list[Column]) -> bool:
    """One such as `Average`, `A_std` beside `A` or `A_mean`, or `std` beside the means.

    Among algorithms, `average` may be a linkage, and `SD` steepest descent.
    """
    words = words_of(column.name)
    if is_surely_summary(column.name):
        after = columns[columns.index(column) + 1 :]
        is_amid = column is not columns[0] and not all(is_summary(each.name) for each in after)
        return not (is_amid and plain(column.name) in _CENTRES)
    if _SPREADS.isdisjoint(words):
        return False
    if owner := [word for word in words if word not in _SPREADS | {"dev"}]:
        return owner in ([w for w in words_of(each.name) if w not in _CENTRES] for each in columns)
    has_means = any(_CENTRES.intersection(words_of(each.name)) for each in columns)
    return words != ["sd"] or has_means or any(is_measure(each.name) for each in columns)


def only_mean_rows(sheet: Sheet) -> Sheet:
    """Papers give each problem a row of means, and more rows of spreads and extremes."""
    for column in sheet.columns:
        if role_of(column.name) or not 1 < len(column.values) <= len(_STATISTICS):
            continue
        kinds = {cell: plain(cell) for cell in column.values}
        means = {cell for cell, kind in kinds.items() if kind in _CENTRES}
        is_statistics = all(map(is_summary, kinds)) and not _SPREADS.isdisjoint(kinds.values())
        if len(means) == 1 and is_statistics:
            rest = replace(sheet, columns=[_filled(c) for c in sheet.columns if c is not column])
            return rest.only_rows(
                [cell in means for cell in column.cells],
                f"Kept the rows of means, and skipped {listed(sorted(column.values - means))}.",
            )
    return sheet


def _filled(column: Column) -> Column:
    """A name in a merged cell stands in the first of its rows, which need not be the mean's."""
    is_names = column.has_text and not column.has_numbers
    return Column(column.name, column.filled) if is_names else column
