"""Tests of the hypothesis that all algorithms perform alike."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import Floats, as_finite_table, as_table
from stats._ranks import (
    centred,
    friedman_scores,
    quade_scores,
    ranks_after_alignment,
)
from stats._tails import binary_scale


@dataclass(frozen=True)
class OmnibusResult:
    """`df` holds one number for a chi-squared statistic and two for an F statistic."""

    statistic: float
    p_value: float
    df: tuple[float, ...]


def friedman(table: ArrayLike, *, tie_correction: bool = True) -> OmnibusResult:
    """Friedman's test that on every problem all rankings of the algorithms are equally likely.

    The spread of the rank sums is referred to chi-squared. `tie_correction=False` gives the form
    in Demšar (2006), section 3.2.2, which loses power under ties.

    >>> result = friedman([[1, 2, 3], [1, 3, 2], [1, 2, 3], [1, 2, 3]])
    >>> result.statistic, round(result.p_value, 4)
    (6.5, 0.0388)
    """
    scores = friedman_scores(as_table(table))
    n, k = scores.shape
    return _chi_squared(scores, _squares(scores) if tie_correction else n * _untied_squares(k))


def iman_davenport(table: ArrayLike, *, tie_correction: bool = True) -> OmnibusResult:
    """Friedman's hypothesis, tested with the less conservative F form of his statistic.

    When all problems rank the algorithms alike, F is infinite and p is the exact chance of such
    agreement. Source: Demšar (2006), section 3.2.2, who applies no tie correction.

    >>> iman_davenport([[1, 2, 3], [1, 3, 2], [1, 2, 3], [1, 2, 3]]).statistic
    13.0
    """
    scores = friedman_scores(as_table(table))
    n, k = scores.shape
    return _f_on_ranks(scores, _squares(scores) if tie_correction else n * _untied_squares(k))


def aligned_ranks(table: ArrayLike, *, tie_correction: bool = True) -> OmnibusResult:
    """Friedman's hypothesis, tested on ranks of all cells after subtracting each problem's mean.

    Scores must be comparable across problems. Source: García, Fernández, Luengo and Herrera
    (2010), who apply no tie correction.

    >>> round(aligned_ranks([[1, 2, 4], [1, 7, 2], [3, 5, 9], [2, 3, 8]]).p_value, 3)
    0.08
    """
    ranks = ranks_after_alignment(as_table(table))
    scores = centred(ranks)
    total = _squares(scores)
    if not tie_correction:
        total += _untied_squares(ranks.size) - _squares(ranks - (ranks.size + 1) / 2)
    return _chi_squared(scores, total)


def quade(table: ArrayLike, *, tie_correction: bool = True) -> OmnibusResult:
    """Friedman's hypothesis, tested with more weight on problems whose scores range widely.

    Scores must be comparable across problems. Source: García, Fernández, Luengo and Herrera
    (2010), whose closed form for the total sum of squares is `tie_correction=False`.

    >>> round(quade([[1, 2, 4], [1, 7, 2], [3, 5, 9], [2, 3, 8]]).p_value, 3)
    0.026
    """
    scores = quade_scores(as_table(table))
    n, k = scores.shape
    untied = n * (n + 1) * (2 * n + 1) / 6 * _untied_squares(k)
    return _f_on_ranks(scores, _squares(scores) if tie_correction else untied)


def repeated_measures_anova(
    table: ArrayLike, *, sphericity_correction: bool = False
) -> OmnibusResult:
    """The F test that all algorithms have the same mean score, with problems as blocks.

    It assumes normal errors, and that all differences between algorithms have the same variance
    (sphericity). `sphericity_correction=True` drops the latter by shrinking the degrees of freedom
    with Greenhouse and Geisser's epsilon. Source: Demšar (2006), section 3.2.1.

    >>> round(repeated_measures_anova([[1, 2, 4], [1, 7, 2], [3, 5, 9], [2, 3, 8]]).p_value, 3)
    0.121
    """
    values = as_finite_table(table)
    n, k = values.shape
    scores = centred(values / binary_scale(values))
    residuals = scores - scores.mean(axis=0)
    between, within = _squares(scores.sum(axis=0)) / n, _squares(residuals)
    df = float(k - 1)
    if sphericity_correction and within > 0:
        unit = residuals / math.sqrt(within)
        df = 1 / _squares(unit.T @ unit if k <= n else unit @ unit.T)
    return _f_test(between, within, df, n)


def chance_of_agreement(scores: Floats) -> float:
    """The null probability that every problem repeats the ranking of the first."""
    n, k = scores.shape
    tied = np.unique(scores[0], return_counts=True)[1]
    log_orders = special.gammaln(k + 1) - special.gammaln(tied + 1).sum()
    return math.exp(-(n - 1) * log_orders)


def _squares(values: Floats) -> float:
    return float((values * values).sum())


def _untied_squares(size: int) -> float:
    """The sum of squares of 1, ..., size about their mean."""
    return size * (size * size - 1) / 12


def _chi_squared(scores: Floats, total: float) -> OmnibusResult:
    df = scores.shape[1] - 1
    statistic = df * _squares(scores.sum(axis=0)) / total if total else 0.0
    return OmnibusResult(statistic, float(special.chdtrc(df, statistic)), (df,))


def _f_on_ranks(scores: Floats, total: float) -> OmnibusResult:
    n, k = scores.shape
    between = _squares(scores.sum(axis=0)) / n
    result = _f_test(between, total - between, k - 1, n)
    if math.isinf(result.statistic):
        return OmnibusResult(math.inf, chance_of_agreement(scores), result.df)
    return result


def _f_test(between: float, within: float, df: float, n: int) -> OmnibusResult:
    statistic = (n - 1) * between / within if within > 0 else math.inf if between else 0.0
    p_value = float(special.fdtrc(df, df * (n - 1), statistic))
    return OmnibusResult(statistic, p_value, (df, df * (n - 1)))
