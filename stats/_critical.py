"""Critical differences of ranks, and the approximate p-values behind them."""

import math
from bisect import bisect_left
from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy import special

from stats._input import check_between, check_choice, check_count
from stats._maxima import maximum_quantile, maximum_tail
from stats._rank_sums import as_design, as_difference, rank_sum_p_values

Approximation: TypeAlias = Literal["normal", "max-normal", "range", "chi-squared"]


def critical_difference(
    k: int, n: int, *, test: Literal["nemenyi", "bonferroni-dunn"] = "nemenyi", alpha: float = 0.05
) -> float:
    """How far apart two mean ranks must be to differ, for k algorithms on n problems.

    "nemenyi" covers all pairs, and "bonferroni-dunn" the comparisons with one control. Source:
    Demšar (2006), section 3.2.2.

    >>> round(critical_difference(4, 14), 2)
    1.25
    """
    check_choice("test", test, ("nemenyi", "bonferroni-dunn"))
    check_between("alpha", alpha)
    error = _standard_error(k, n) / n
    if test == "nemenyi":
        return error * _quantile("range", alpha, k)
    return error * _quantile("normal", alpha / (k - 1), k)


def critical_rank_sum_difference(
    k: int,
    n: int,
    *,
    method: Literal["exact"] | Approximation = "exact",
    alpha: float = 0.05,
    comparisons: int = 1,
) -> int:
    """The smallest whole difference of rank sums that is significant, two-sided.

    A result above n(k - 1) means that none is. "exact" and "normal" divide alpha among
    `comparisons`: k - 1 with a control, k(k - 1)/2 for all pairs. The other methods, those of
    `approximate_rank_sum_p`, already cover a family. Source: Eisinga et al. (2017), Table 2.

    >>> critical_rank_sum_difference(5, 5), critical_rank_sum_difference(5, 5, comparisons=10)
    (11, 14)
    """
    check_choice("method", method, ("exact", *get_args(Approximation)))
    check_between("alpha", alpha)
    check_count("comparisons", comparisons, 1)
    error, level = _standard_error(k, n), alpha / comparisons
    if comparisons > 1 and method not in ("exact", "normal"):
        raise ValueError(f'"{method}" already covers a family of comparisons. Omit `comparisons`.')
    if method != "exact":
        return math.ceil(error * _quantile(method, level, k))

    def significant(d: int) -> bool:
        p_value = rank_sum_p_values(np.array(float(d)), as_design(k, n), "two-sided")
        return float(p_value) <= level * (1 + 1e-12)

    return bisect_left(range(n * (k - 1) + 1), True, key=significant)


def approximate_rank_sum_p(d: float, k: int, n: int, *, method: Approximation = "normal") -> float:
    """A large-sample two-sided p-value of a difference `d` of rank sums.

    "normal" is unadjusted. "max-normal" is adjusted for all comparisons with a control, and
    "range" (Nemenyi's test) and "chi-squared" for all pairs. Source: Eisinga et al. (2017).

    >>> round(approximate_rank_sum_p(11, 5, 5), 4)
    0.0278
    """
    check_choice("method", method, get_args(Approximation))
    error = _standard_error(k, n)
    z = abs(float(as_difference(d, as_design(k, n)))) / error
    if method == "normal":
        return float(2 * special.ndtr(-z))
    if method == "chi-squared":
        return float(special.chdtrc(k - 1, z * z))
    return float(maximum_tail([z], k, "all-pairs" if method == "range" else "control")[0])


def _standard_error(k: int, n: int) -> float:
    check_count("k", k, 2)
    check_count("n", n, 1)
    return math.sqrt(n * k * (k + 1) / 6)


def _quantile(method: Approximation, alpha: float, k: int) -> float:
    if method == "normal":
        return -float(special.ndtri(alpha / 2))
    if method == "chi-squared":
        return math.sqrt(special.chdtri(k - 1, alpha))
    return maximum_quantile(alpha, k, "all-pairs" if method == "range" else "control")
