"""Wilcoxon's signed-rank test."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stats._input import Alternative, Floats, Integers, as_pair, check_alternative, check_choice
from stats._ranks import ROUNDING, differences, finite_size, row_ranks
from stats._tails import from_upper_tail, oriented, ratio, studentized

EXACT_BY_DEFAULT = 50
MAX_EXACT = 1000
MAX_SIGN_FLIPS = 14


@dataclass(frozen=True)
class WilcoxonResult:
    """`r_plus` sums the ranks where a is above b, and `statistic` is the smaller of the two sums.

    `n` counts the problems that were ranked. `z` is given even when the p-value is exact.
    """

    statistic: float
    p_value: float
    n: int
    r_plus: float
    r_minus: float
    z: float
    exact: bool


def wilcoxon(
    a: ArrayLike,
    b: ArrayLike,
    *,
    alternative: Alternative = "two-sided",
    method: Literal["auto", "exact", "normal"] = "auto",
    zeros: Literal["split", "drop"] = "split",
    tie_correction: bool = True,
) -> WilcoxonResult:
    """The signed-rank test that a - b is symmetric about zero. "less": a tends to be below b.

    Zero differences are ranked and shared between the sides, after dropping one if their number
    is odd (Demšar 2006, section 3.1.3). `zeros="drop"` ranks none, as R and SciPy do. The exact
    p-value flips the signs of the other ranks, so it holds under ties; "auto" uses it for up to
    50 of them. Demšar's z is `method="normal", tie_correction=False`.

    >>> result = wilcoxon([1, 2, 3, 4, 5, 9], [2, 4, 6, 8, 10, 3])
    >>> result.r_plus, result.r_minus, result.p_value
    (6.0, 15.0, 0.4375)
    """
    check_alternative(alternative)
    check_choice("method", method, ("auto", "exact", "normal"))
    check_choice("zeros", zeros, ("split", "drop"))
    first, second = as_pair(a, b)
    signed = _signed_ranks(first[None, :], second[None, :], zeros)[0]
    untied = int(np.count_nonzero(signed))
    if method == "exact" and untied > EXACT_BY_DEFAULT and len(signed) > MAX_EXACT:
        raise ValueError(
            f"The exact Wilcoxon test takes up to {MAX_EXACT:,} problems, got {len(signed):,}. "
            'Use method="normal", which is accurate at this size.'
        )
    n = len(signed) - (len(signed) - untied) % 2 if zeros == "split" else untied
    total, balance = n * (n + 1) / 2, signed.sum()
    variance = signed @ signed if tie_correction else total * (2 * n + 1) / 3
    z, normal_p = studentized(balance, np.sqrt(variance), alternative)
    exact = method == "exact" or (method == "auto" and untied <= EXACT_BY_DEFAULT)
    p_value = _exact_p(signed, alternative) if exact else float(normal_p)
    r_plus, r_minus = float(total + balance) / 2, float(total - balance) / 2
    return WilcoxonResult(min(r_plus, r_minus), p_value, n, r_plus, r_minus, float(z), exact)


def wilcoxon_rows(a: Floats, b: Floats, alternative: Alternative) -> tuple[Floats, Floats]:
    """z and the p-value of `wilcoxon` with its defaults, for each row of a and b."""
    signed = _signed_ranks(a, b, "split")
    z, p_values = studentized(signed.sum(axis=1), np.sqrt((signed**2).sum(axis=1)), alternative)
    for row in np.flatnonzero((signed != 0).sum(axis=1) <= EXACT_BY_DEFAULT):
        p_values[row] = _exact_p(signed[row], alternative)
    return z, p_values


def westfall_young_p(values: Floats, a: Integers, b: Integers) -> Floats:
    """Wilcoxon's adjusted p-values for columns a[i] and b[i], by Westfall and Young's step-down.

    Each |z| is set against the largest among the pairs that are no stronger, under every way to
    flip the signs of whole problems. That is exact for symmetric noise of any spreads. Unlike
    Holm's adjustment, it charges little for pairs that win and lose on the same problems.

    >>> ordered = np.arange(4.0) + np.zeros((7, 1))
    >>> westfall_young_p(ordered, *np.triu_indices(4, 1)).max().item()
    0.015625
    """
    n = len(values)
    signed = _signed_ranks(values.T[a], values.T[b], "split")
    signed = ratio(signed, np.linalg.norm(signed, axis=1, keepdims=True))
    flips = 1.0 - 2 * (np.arange(2 ** (n - 1))[:, None] >> np.arange(n) & 1)
    sizes = np.abs(signed.sum(axis=1))
    weakest_first = sizes.argsort()
    largest, p_values = np.zeros(len(flips)), np.empty(len(a))
    for pair in weakest_first:
        largest = np.maximum(largest, np.abs(flips @ signed[pair]))
        p_values[pair] = np.mean(largest >= sizes[pair] - n * ROUNDING)
    p_values[weakest_first[::-1]] = np.maximum.accumulate(p_values[weakest_first[::-1]])
    return p_values


def _signed_ranks(a: Floats, b: Floats, zeros: str) -> Floats:
    """The rank of each |a - b| in its row, with the difference's sign; so 0 where they tie."""
    gaps = differences(a, b)
    tied = gaps == 0
    slack = ROUNDING * np.maximum(finite_size(a), finite_size(b))
    ranks = row_ranks(np.where(tied, -np.inf, np.abs(gaps)), slack)
    ties = tied.sum(axis=1, keepdims=True)
    return np.sign(gaps) * (ranks - (ties % 2 if zeros == "split" else ties))


def _exact_p(signed: Floats, alternative: Alternative) -> float:
    signed = signed[signed != 0]
    # Zeros lift all other ranks. Past those ranks' own sum, more lift reorders no two outcomes.
    excess = np.abs(signed).min(initial=np.inf) - len(signed) ** 2
    if 0 < excess < np.inf:
        signed = signed - np.sign(signed) * excess
    doubled = sorted(int(2 * abs(rank)) for rank in signed.tolist())
    # By symmetry, the upper tail of the signed sum is the lower tail of the negative ranks' sum.
    negative = (sum(doubled) - int(oriented(2 * signed.sum(), alternative))) // 2
    cdf = _cached_cdf if len(doubled) <= EXACT_BY_DEFAULT else _subset_sum_cdf
    return float(from_upper_tail(cdf(tuple(doubled))[negative], alternative))


def _subset_sum_cdf(sizes: tuple[int, ...]) -> Floats:
    """The distribution function of the sum of a random subset of `sizes`."""
    subsets = np.zeros(sum(sizes) + 1)
    subsets[0] = 1
    end = 1
    for size in sizes:
        subsets[size : size + end] += subsets[:end]
        end += size
    return subsets.cumsum() / 2.0 ** len(sizes)


_cached_cdf = lru_cache(maxsize=64)(_subset_sum_cdf)
