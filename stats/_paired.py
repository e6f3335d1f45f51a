"""The paired t-test and the sign test.

The `*_rows` functions test many pairs at once: a row is a pair, and a column a problem.
"""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import (
    Alternative,
    Floats,
    Integers,
    as_pair,
    check_alternative,
    check_between,
    check_choice,
    check_count,
)
from stats._tails import binary_scale, from_upper_tail, ratio, student_interval, studentized


@dataclass(frozen=True)
class TResult:
    """A t-test of the mean of a - b."""

    statistic: float
    p_value: float
    df: int
    mean_difference: float
    standard_error: float

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The two-sided confidence interval of the mean difference."""
        return student_interval(self.mean_difference, self.standard_error, self.df, level)


@dataclass(frozen=True)
class SignResult:
    """`statistic` counts the problems where a is above b, of the `n` that the test used."""

    statistic: int
    p_value: float
    n: int
    above: int
    below: int
    ties: int


def paired_t(
    a: ArrayLike, b: ArrayLike, *, alternative: Alternative = "two-sided", relative: bool = False
) -> TResult:
    """Student's test that a - b has mean zero. "less" is the alternative that it is negative.

    With `relative`, each difference is divided by the mean size of its two scores. Identical
    scores give p = 1, and a constant difference gives an infinite statistic. Source: Demšar
    (2006), section 3.1.2.

    >>> result = paired_t([1, 2, 3, 4], [2, 4, 5, 7])
    >>> result.mean_difference, round(result.p_value, 4)
    (-2.0, 0.0163)
    """
    check_alternative(alternative)
    first, second = as_pair(a, b, min_size=2, finite=True)
    if relative:
        first, second = ratio(first / 2 - second / 2, abs(first) / 4 + abs(second) / 4), 0 * second
    mean, error = mean_difference_rows(first, second)
    statistic, p_value = studentized(mean, error, alternative, len(first) - 1)
    return TResult(float(statistic), float(p_value), len(first) - 1, float(mean), float(error))


def mean_difference_rows(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The mean of a - b and its standard error, free of overflow."""
    halves = a / 2 - b / 2
    n = halves.shape[-1]
    scale = binary_scale(halves, axis=-1)
    scaled = halves / scale[..., None]
    shifted = scaled - scaled[..., :1]
    offset = shifted.sum(axis=-1) / n
    squares = np.square(shifted - offset[..., None]).sum(axis=-1)
    return 2 * (scaled[..., 0] + offset) * scale, np.sqrt(squares * (4 / (n * (n - 1)))) * scale


def sign_test(
    a: ArrayLike,
    b: ArrayLike,
    *,
    alternative: Alternative = "two-sided",
    ties: Literal["drop", "split"] = "drop",
) -> SignResult:
    """The exact binomial test that a is as often above b as below it.

    "less" is the alternative that a tends to be below b. Ties are dropped, which keeps the test
    exact. Demšar (2006), section 3.1.4, splits them evenly and drops an odd one
    (`ties="split"`), which is conservative.

    >>> sign_test([1, 1, 1, 1, 1, 2], [2, 2, 2, 2, 2, 2], alternative="less").p_value
    0.03125
    """
    check_alternative(alternative)
    check_choice("ties", ties, ("drop", "split"))
    first, second = as_pair(a, b)
    above, below = int(np.count_nonzero(first > second)), int(np.count_nonzero(first < second))
    tied = len(first) - above - below
    share = tied // 2 if ties == "split" else 0
    p_value = float(sign_p(above + share, below + share, alternative))
    return SignResult(above + share, p_value, above + below + 2 * share, above, below, tied)


def sign_rows(a: Floats, b: Floats, alternative: Alternative) -> tuple[Floats, Floats]:
    """How much more often a is above b than below, and the p-value."""
    above, below = (a > b).sum(axis=1), (a < b).sum(axis=1)
    return (above - below).astype(float), sign_p(above, below, alternative)


def sign_critical_wins(n: int, *, alpha: float = 0.05, two_sided: bool = True) -> int:
    """The fewest wins of `n` that the sign test finds significant; n + 1 if none would do.

    Table 3 of Demšar (2006) is headed two-tailed but holds one-sided values.

    >>> sign_critical_wins(14), sign_critical_wins(14, two_sided=False)
    (12, 11)
    """
    check_count("n", n, 1)
    check_between("alpha", alpha)
    level = alpha / 2 if two_sided else alpha
    return bisect_left(
        range(n + 1), True, key=lambda w: float(sign_p(w, n - w, "greater")) <= level
    )


def sign_p(above: Integers | int, below: Integers | int, alternative: Alternative) -> Floats:
    if alternative == "two-sided":
        against = np.minimum(above, below)
    else:
        against = np.asarray(above if alternative == "less" else below)
    rest = above + below - against
    tail = np.where(rest > 0, special.betainc(np.maximum(rest, 1), against + 1, 0.5), 1.0)
    return from_upper_tail(tail, alternative)
