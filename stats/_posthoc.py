"""Unadjusted tests of chosen pairs of columns of a table."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from stats._input import (
    Alternative,
    Floats,
    Integers,
    as_finite_table,
    as_table,
    check_alternative,
    check_choice,
    control_position,
)
from stats._omnibus import chance_of_agreement
from stats._paired import mean_difference_rows, sign_rows
from stats._rank_sums import Design, rank_sum_p_values
from stats._ranks import aligned_scores, friedman_scores, quade_scores, row_ranks
from stats._tails import studentized
from stats._wilcoxon import wilcoxon_rows

PairTest: TypeAlias = Literal[
    "friedman",
    "aligned",
    "quade",
    "exact",
    "conover",
    "quade-t",
    "sign",
    "wilcoxon",
    "t",
    "aligned-published",
    "quade-published",
]
_TESTS = get_args(PairTest)
_CELLS_AT_ONCE = 500_000


def control_p_values(
    table: ArrayLike, control: int, *, test: PairTest, alternative: Alternative = "two-sided"
) -> Floats:
    """Unadjusted p-values of the column at position `control` against each column (1 at its own).

    "less" is the alternative that the control's values are lower than the rival's. The tests are
    those of `all_pairs`.

    >>> control_p_values([[1, 2, 1], [1, 3, 0], [2, 5, 3]], 0, test="sign", alternative="less")
    array([1.   , 0.125, 0.75 ])
    """
    values = as_table_for(test, table)
    k = values.shape[1]
    position = control_position(control, range(k))
    rivals = np.arange(k - 1)
    rivals[position:] += 1
    p_values = np.ones(k)
    p_values[rivals] = pair_tests(values, np.full(k - 1, position), rivals, test, alternative)[1]
    return p_values


def as_table_for(test: PairTest, table: ArrayLike) -> Floats:
    """The table, checked for what this test needs."""
    check_choice("test", test, _TESTS)
    if test == "t":
        return as_finite_table(table)
    needs = 1 if test in ("sign", "wilcoxon", "exact") else 2
    return as_table(table, min_problems=needs, allow_missing=test == "exact")


def pair_tests(
    values: Floats, a: Integers, b: Integers, test: PairTest, alternative: Alternative
) -> tuple[Floats, Floats]:
    """The statistic and p-value of column a[i] against column b[i], for each i."""
    check_alternative(alternative)
    if test in _ON_TWO_COLUMNS:
        columns = np.ascontiguousarray(values.T)
        step = max(_CELLS_AT_ONCE // len(values), 1)
        parts = [
            _ON_TWO_COLUMNS[test](columns[a[i : i + step]], columns[b[i : i + step]], alternative)
            for i in range(0, len(a), step)
        ]
        statistics, p_values = np.concatenate(parts, axis=1)
        return statistics, p_values
    if test == "exact":
        return _exact(values, a, b, alternative)
    scores = _SCORES[test.partition("-")[0]](values)
    sums = scores.sum(axis=0)
    if test in ("conover", "quade-t"):
        return _t_on_ranks(scores, sums[a] - sums[b], alternative)
    return studentized(sums[a] - sums[b], math.sqrt(_null_variance(scores, test)), alternative)


def residual_error(scores: Floats) -> tuple[float, int]:
    """The standard error of a difference of column sums, and its degrees of freedom.

    It comes from the residuals of a two-way analysis of variance. Rows must be centred.
    """
    n, k = scores.shape
    df = (n - 1) * (k - 1)
    return math.sqrt(2 * n * np.square(scores - scores.sum(axis=0) / n).sum() / df), df


def _null_variance(scores: Floats, test: PairTest) -> float:
    """The variance of a difference between two column sums."""
    n, k = scores.shape
    if test == "friedman":
        return n * k * (k + 1) / 6
    if test == "aligned-published":
        return n * n * k * (n * k + 1) / 6
    if test == "quade-published":
        return n * (n + 1) * (2 * n + 1) * k * (k + 1) * (k - 1) / 72
    # Under permutations within problems. The two published variances above are miscalibrated.
    return 2 * float(np.square(scores).sum()) / (k - 1)


def _t_on_ranks(scores: Floats, gaps: Floats, alternative: Alternative) -> tuple[Floats, Floats]:
    error, df = residual_error(scores)
    statistics, p_values = studentized(gaps, error, alternative, df)
    if error == 0:
        # All problems agree. That makes t infinite, but a few problems can agree by chance.
        chance = chance_of_agreement(scores) / (1 if alternative == "two-sided" else 2)
        p_values = np.maximum(p_values, chance)
    return statistics, p_values


def _t_rows(a: Floats, b: Floats, alternative: Alternative) -> tuple[Floats, Floats]:
    return studentized(*mean_difference_rows(a, b), alternative, a.shape[1] - 1)


def _exact(
    values: Floats, a: Integers, b: Integers, alternative: Alternative
) -> tuple[Floats, Floats]:
    n, k = values.shape
    present = ~np.isnan(values)
    if present.all():
        sums = row_ranks(values).sum(axis=0)
        return sums[a] - sums[b], rank_sum_p_values(sums[a] - sums[b], ((k, n),), alternative)
    ranks = np.zeros((n, k))
    for row in np.flatnonzero(present.any(axis=1)):
        ranks[row, present[row]] = row_ranks(values[row, present[row]][None, :])[0]
    shared_sums = ranks.T @ present
    gaps = shared_sums[a, b] - shared_sums[b, a]
    p_values = np.ones(len(a))
    for design, pairs in _pairs_by_design(present, a, b).items():
        if design:
            p_values[pairs] = rank_sum_p_values(gaps[pairs], design, alternative)
    return gaps, p_values


def _pairs_by_design(present: np.ndarray, a: Integers, b: Integers) -> dict[Design, list[int]]:
    """Each pair is compared on the problems where both have a score."""
    sizes = present.sum(axis=1)
    pairs = defaultdict(list)
    for pair, (first, second) in enumerate(zip(a, b, strict=True)):
        counts = np.bincount(sizes[present[:, first] & present[:, second]])
        pairs[tuple((int(k), int(counts[k])) for k in counts.nonzero()[0])].append(pair)
    return pairs


_SCORES: dict[str, Callable[[Floats], Floats]] = {
    "friedman": friedman_scores,
    "conover": friedman_scores,
    "aligned": aligned_scores,
    "quade": quade_scores,
}
_ON_TWO_COLUMNS: dict[str, Callable[[Floats, Floats, Alternative], tuple[Floats, Floats]]] = {
    "sign": sign_rows,
    "wilcoxon": wilcoxon_rows,
    "t": _t_rows,
}
