"""Tests on cross-validation scores, whose folds are correlated (Corani and Benavoli 2015)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import (
    Alternative,
    Direction,
    Floats,
    as_numbers,
    as_pair,
    check_alternative,
    check_between,
    check_count,
    check_direction,
    check_same_labels,
)
from stats._paired import TResult, mean_difference_rows
from stats._tails import ratio, student_interval, studentized


@dataclass(frozen=True)
class NormalGamma:
    """A prior on the mean of a - b and the precision v of one fold's difference.

    v is Gamma(`shape`, `rate`), and given v the mean is Normal(`mean`, `variance_factor` / v).
    These are a, b, mu_0 and k_0 in Corani and Benavoli (2015). The defaults are their matching
    prior, under which the Bayesian test agrees with the frequentist one.
    """

    mean: float = 0.0
    variance_factor: float = math.inf
    shape: float = -0.5
    rate: float = 0.0

    def __post_init__(self) -> None:
        check_between("The prior's mean", self.mean, -math.inf, math.inf)
        check_between("The prior's shape", self.shape, -1, math.inf)
        if not (self.variance_factor > 0 and 0 <= self.rate < math.inf):
            raise ValueError(f"A prior needs variance_factor > 0 and a finite rate >= 0: {self}.")


@dataclass(frozen=True)
class BayesianTResult:
    """The posterior of the mean of a - b: Student's distribution, shifted and scaled.

    `probability` is the posterior that a is better. A `scale` of 0 puts all mass on one point.
    """

    probability: float
    mean_difference: float
    scale: float
    df: float

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The equal-tailed credible interval."""
        return student_interval(self.mean_difference, self.scale, self.df, level)

    def probability_between(self, low: float, high: float) -> float:
        """The posterior of a range, such as a region of practical equivalence."""
        if not low <= high:
            raise ValueError(f"low must not exceed high, got {low} and {high}.")
        if self.scale == 0:
            return float(low <= self.mean_difference <= high)
        ends = special.stdtr(self.df, (np.array([low, high]) - self.mean_difference) / self.scale)
        return float(ends[1] - ends[0])

    def density(self, x: ArrayLike) -> Floats:
        """The posterior density at each x, for plots."""
        if self.scale == 0:
            raise ValueError(
                f"The posterior has no density: all of it is at {self.mean_difference}."
            )
        t = (as_numbers(x, "x") - self.mean_difference) / self.scale
        height = 1 / (self.scale * math.sqrt(self.df) * special.beta(0.5, self.df / 2))
        return height * (1 + t * t / self.df) ** (-(self.df + 1) / 2)


@dataclass(frozen=True)
class PoissonResult:
    """`probability` is the posterior that a is better on more than half of the data sets.

    `reverse_probability` is the same for b; a drawn count favours neither. `by_problem` holds the
    posterior that a is better on each data set, and `distribution[i]` that it is on exactly i.
    """

    probability: float
    reverse_probability: float
    by_problem: tuple[float, ...] = field(repr=False)
    distribution: tuple[float, ...] = field(repr=False)


def correlated_t(
    a: ArrayLike,
    b: ArrayLike,
    *,
    folds: int | None = None,
    rho: float | None = None,
    alternative: Alternative = "two-sided",
) -> TResult:
    """Nadeau and Bengio's t-test that a - b has mean zero, on the folds of one data set.

    a and b hold a score for each fold of each run. Give the number of `folds` in one run, or else
    the correlation `rho`, taken to be the share of the data in a test set. Source: Corani and
    Benavoli (2015), equation 1.

    >>> round(correlated_t([80, 82, 85, 81, 84], [79, 80, 82, 81, 80], folds=5).statistic, 3)
    1.886
    """
    check_alternative(alternative)
    rho = _correlation(folds, rho)
    mean, deviation, n = _summary(a, b)
    error = deviation * math.sqrt(1 / n + rho / (1 - rho))
    statistic, p_value = studentized(np.array(mean), error, alternative, n - 1)
    return TResult(float(statistic), float(p_value), n - 1, mean, error)


def bayesian_correlated_t(
    a: ArrayLike,
    b: ArrayLike,
    *,
    folds: int | None = None,
    rho: float | None = None,
    direction: Direction = "minimize",
    prior: NormalGamma | None = None,
) -> BayesianTResult:
    """The posterior of the mean of a - b on one data set, and the probability that a is better.

    The scores, `folds` and `rho` are as in `correlated_t`. The default prior is the matching one,
    under which identical scores give 1/2. Source: Corani and Benavoli (2015), Theorem 2, with the
    signs of the posterior rate in their Table 2 corrected.

    >>> a, b = [80, 82, 85, 81, 84], [79, 80, 82, 81, 80]
    >>> round(bayesian_correlated_t(a, b, folds=5, direction="maximize").probability, 3)
    0.934
    """
    check_direction(direction)
    rho, prior = _correlation(folds, rho), prior or NormalGamma()
    mean, deviation, n = _summary(a, b)
    information = n / (1 + (n - 1) * rho)
    precision = information + 1 / prior.variance_factor
    prior_weight = 1 / (1 + information * prior.variance_factor)
    location = mean + prior_weight * (prior.mean - mean)
    df = 2 * prior.shape + n
    root_of_twice_rate = math.hypot(
        math.sqrt(2 * prior.rate),
        deviation * math.sqrt((n - 1) / (1 - rho)),
        (mean - prior.mean) * math.sqrt(information * prior_weight),
    )
    scale = root_of_twice_rate / math.sqrt(df * precision)
    advantage = location if direction == "maximize" else -location
    return BayesianTResult(float(special.stdtr(df, ratio(advantage, scale))), location, scale, df)


def poisson_test(
    a: Sequence[ArrayLike] | ArrayLike,
    b: Sequence[ArrayLike] | ArrayLike,
    *,
    folds: int | Sequence[int] | None = None,
    rho: float | Sequence[float] | None = None,
    direction: Direction = "minimize",
    prior: NormalGamma | None = None,
) -> PoissonResult:
    """The posterior that a is better than b on more than half of several data sets.

    a and b hold a row of fold scores for each data set. Rows may differ in length, and `folds` or
    `rho` may be given for each. Every data set is a coin whose bias is the posterior of
    `bayesian_correlated_t`; the number of wins is convolved exactly, where the paper samples it.
    Source: Corani and Benavoli (2015), section 3.1.

    >>> a, b = [[80, 82, 85, 81, 84]] * 3, [[79, 80, 82, 81, 80]] * 3
    >>> round(poisson_test(a, b, folds=5, direction="maximize").probability, 3)
    0.987
    """
    check_direction(direction)
    first, second = _rows(a, "a"), _rows(b, "b")
    count = len(first)
    if count != len(second) or not count:
        raise ValueError(f"a and b need the same data sets, but have {count} and {len(second)}.")
    check_same_labels(a, b)
    correlations = map(_correlation, _for_each(folds, "folds", count), _for_each(rho, "rho", count))
    chances, distribution = [], np.ones(1)
    for row, (x, y, correlation) in enumerate(zip(first, second, correlations, strict=True)):
        try:
            result = bayesian_correlated_t(x, y, rho=correlation, direction=direction, prior=prior)
        except ValueError as error:
            raise ValueError(f"Data set {row}: {error}") from None
        chances.append(result.probability)
        distribution = np.convolve(distribution, [1 - result.probability, result.probability])
    return PoissonResult(
        probability=min(float(distribution[count // 2 + 1 :].sum()), 1.0),
        reverse_probability=min(float(distribution[: (count + 1) // 2].sum()), 1.0),
        by_problem=tuple(chances),
        distribution=tuple(distribution.tolist()),
    )


def _correlation(folds: int | None, rho: float | None) -> float:
    if folds is not None and rho is None:
        check_count("folds", folds, 2)
        return 1 / folds
    if rho is None or folds is not None:
        raise ValueError("Give either folds, the number of folds in one run, or rho.")
    if not 0 <= rho < 1:
        raise ValueError(f"rho must be at least 0 and below 1, got {rho!r}.")
    return rho


def _summary(a: ArrayLike, b: ArrayLike) -> tuple[float, float, int]:
    """The mean, standard deviation and number of the differences."""
    first, second = as_pair(a, b, min_size=2, finite=True)
    mean, error = mean_difference_rows(first, second)
    return float(mean), float(error) * math.sqrt(len(first)), len(first)


def _rows(scores: Any, what: str) -> list[ArrayLike]:
    if not np.iterable(scores) or isinstance(scores, Mapping):
        raise ValueError(f"{what} must hold a row of fold scores for each data set.")
    return list(as_numbers(scores, what) if hasattr(scores, "columns") else scores)


def _for_each(setting: Any, name: str, count: int) -> list[Any]:
    values = list(setting) if np.iterable(setting) else [setting] * count
    if len(values) != count:
        raise ValueError(f"{name} needs one value, or one for each of the {count} data sets.")
    return values
