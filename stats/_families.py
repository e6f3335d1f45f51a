"""Families of comparisons, as DataFrames with a row for each pair of algorithms.

Every frame starts with the columns a, b, p_value, adjusted_p_value and statistic. The statistic is
positive where a's scores tend to be higher than b's.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from stats import _adjust
from stats._adjust import FOR_ALL_PAIRS, Adjustment, check_adjustment
from stats._input import (
    Alternative,
    Floats,
    Integers,
    algorithm_names,
    as_finite_table,
    as_table,
    check_between,
    control_position,
)
from stats._maxima import Family, maximum_quantile, maximum_tail
from stats._posthoc import PairTest, as_table_for, pair_tests, residual_error
from stats._ranks import centred
from stats._tails import binary_scale, studentized

if TYPE_CHECKING:
    import pandas as pd

MAX_ALGORITHMS_FOR_ALL_PAIRS = 2_000


@dataclass(frozen=True)
class Pairs:
    """Which columns a family compares: a[i] with b[i]."""

    names: Sequence[Hashable]
    a: Integers
    b: Integers

    def frame(self, **columns: ArrayLike) -> pd.DataFrame:
        import pandas as pd

        labels = pd.Index(self.names, tupleize_cols=False).values
        named = {"a": labels.take(self.a), "b": labels.take(self.b)}
        return pd.DataFrame(named | columns, copy=False)


def every_pair(table: ArrayLike, k: int) -> Pairs:
    if k > MAX_ALGORITHMS_FOR_ALL_PAIRS:
        raise ValueError(
            f"All pairs are compared for up to {MAX_ALGORITHMS_FOR_ALL_PAIRS:,} algorithms, "
            f"got {k:,}. Use against_control."
        )
    return Pairs(algorithm_names(table, k), *np.triu_indices(k, 1))


def pairs_with(control: Hashable, table: ArrayLike, k: int) -> Pairs:
    names = algorithm_names(table, k)
    position = control_position(control, names)
    return Pairs(names, np.full(k - 1, position), np.delete(np.arange(k), position))


def all_pairs(
    table: ArrayLike,
    *,
    test: PairTest = "friedman",
    adjust: Adjustment = "holm",
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Test each pair of algorithms for a difference, two-sided, and adjust the p-values.

    These tests rank all algorithms together, so a pair's result depends on the others:

    - "friedman", "aligned", "quade": z tests on those ranks (García et al. 2010). The variances
      printed there for the last two are miscalibrated; "aligned-published" and "quade-published"
      reproduce them.
    - "exact": the exact distribution of rank sums (Eisinga et al. 2017). It alone allows missing
      cells, and compares each pair on the problems where both have a score.
    - "conover", "quade-t": Conover's t tests on Friedman's and Quade's ranks.

    "sign", "wilcoxon" and "t" look at the two columns only. `alpha` matters only to Rom's
    adjustment.

    >>> all_pairs([[1, 2, 3]] * 5 + [[2, 1, 3]], adjust="shaffer").round(3)
       a  b  p_value  adjusted_p_value  statistic
    0  0  1    0.248             0.248     -1.155
    1  0  2    0.001             0.004     -3.175
    2  1  2    0.043             0.043     -2.021
    """
    values = as_table_for(test, table)
    return _adjusted(values, every_pair(table, values.shape[1]), test, "two-sided", adjust, alpha)


def against_control(
    table: ArrayLike,
    control: Hashable,
    *,
    test: PairTest = "friedman",
    adjust: Adjustment = "holm",
    alternative: Alternative = "two-sided",
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Test the control (column a) against each other algorithm, and adjust the p-values.

    `control` is a column's label, or else its position, and must be chosen before seeing the
    results. "less" is the alternative that its scores are lower. The rest is as in `all_pairs`.

    >>> against_control([[1, 2, 3]] * 5 + [[2, 1, 3]], 0).round(3)
       a  b  p_value  adjusted_p_value  statistic
    0  0  1    0.248             0.248     -1.155
    1  0  2    0.001             0.003     -3.175
    """
    if adjust in FOR_ALL_PAIRS:
        raise ValueError(f'"{adjust}" is for all pairs. With a control, use "holm" or "hommel".')
    values = as_table_for(test, table)
    pairs = pairs_with(control, table, values.shape[1])
    return _adjusted(values, pairs, test, alternative, adjust, alpha)


def bonferroni_dunn(table: ArrayLike, control: Hashable) -> pd.DataFrame:
    """z tests on mean ranks against a control, with Bonferroni's adjustment (Demšar 2006).

    Holm's adjustment rejects at least as much, but this one has a single `critical_difference`.
    """
    return against_control(table, control, test="friedman", adjust="bonferroni")


def nemenyi(table: ArrayLike) -> pd.DataFrame:
    """z tests on the mean ranks of all pairs, adjusted by the studentized range (Demšar 2006).

    What García and Herrera (2008) call Nemenyi's test is `all_pairs(table, adjust="bonferroni")`.

    >>> nemenyi([[1, 2, 3]] * 5 + [[2, 1, 3]]).adjusted_p_value.round(3).tolist()
    [0.48, 0.004, 0.107]
    """
    values = as_table(table)
    k = values.shape[1]
    pairs = every_pair(table, k)
    z, p_values = pair_tests(values, pairs.a, pairs.b, "friedman", "two-sided")
    adjusted = maximum_tail(z, k, "all-pairs")
    return pairs.frame(p_value=p_values, adjusted_p_value=adjusted, statistic=z)


def tukey(table: ArrayLike, *, alpha: float = 0.05) -> pd.DataFrame:
    """Tukey's test of equal means for all pairs, with problems as blocks.

    It assumes what `repeated_measures_anova` does. `difference` is a's mean less b's, and `low`
    and `high` bound its simultaneous 1 - alpha interval. Source: Demšar (2006), section 3.2.1.

    >>> tukey([[1, 2, 4], [1, 3, 5], [3, 5, 9]]).difference.round(2).tolist()
    [-1.67, -4.33, -2.67]
    """
    values = as_finite_table(table)
    return _on_means(values, every_pair(table, values.shape[1]), "all-pairs", alpha)


def dunnett(table: ArrayLike, control: Hashable, *, alpha: float = 0.05) -> pd.DataFrame:
    """Dunnett's two-sided test of each mean against the control's, with problems as blocks.

    Assumptions, columns and source are those of `tukey`.

    >>> dunnett([[1, 2, 4], [1, 3, 5], [3, 5, 9]], 0).b.tolist()
    [1, 2]
    """
    values = as_finite_table(table)
    return _on_means(values, pairs_with(control, table, values.shape[1]), "control", alpha)


def _adjusted(
    values: Floats,
    pairs: Pairs,
    test: PairTest,
    alternative: Alternative,
    method: Adjustment,
    alpha: float,
) -> pd.DataFrame:
    check_adjustment(method, len(pairs.a))
    statistics, p_values = pair_tests(values, pairs.a, pairs.b, test, alternative)
    adjusted = _adjust.adjust(p_values, method, alpha=alpha)
    return pairs.frame(p_value=p_values, adjusted_p_value=adjusted, statistic=statistics)


def _on_means(values: Floats, pairs: Pairs, family: Family, alpha: float) -> pd.DataFrame:
    check_between("alpha", alpha)
    n, k = values.shape
    scale = binary_scale(values)
    scores = centred(values / scale)
    sums = scores.sum(axis=0)
    gaps = sums[pairs.a] - sums[pairs.b]
    error, df = residual_error(scores)
    t, p_values = studentized(gaps, error, "two-sided", df)
    margin = maximum_quantile(alpha, k, family, df) * error
    return pairs.frame(
        p_value=p_values,
        adjusted_p_value=np.maximum(maximum_tail(t, k, family, df), p_values),
        statistic=t,
        difference=gaps / n * scale,
        low=(gaps - margin) / n * scale,
        high=(gaps + margin) / n * scale,
    )
