"""Checks of what the parametric tests assume."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import (
    Floats,
    as_finite_table,
    as_sample,
    check_choice,
    check_count,
)
from stats._ranks import ROUNDING
from stats._tails import binary_scale

NormalityTest: TypeAlias = Literal[
    "shapiro-wilk", "dagostino-pearson", "kolmogorov-smirnov", "kolmogorov-smirnov-uncorrected"
]
MAX_SHAPIRO_WILK = 5_000
_NULL_DRAWS = 10_000
_LARGEST_SIMULATED = 500


@dataclass(frozen=True)
class CheckResult:
    """A small `p_value` speaks against the assumption."""

    statistic: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Histogram:
    """Bin i runs from edges[i] to edges[i + 1]. `expected` are a fitted normal's counts."""

    edges: Floats
    counts: np.ndarray
    expected: Floats


@dataclass(frozen=True, eq=False)
class QQPoints:
    """A normal sample lies near the line observed = intercept + slope * theoretical."""

    theoretical: Floats
    observed: Floats
    intercept: float
    slope: float


def normality(sample: ArrayLike, *, test: NormalityTest = "shapiro-wilk") -> CheckResult:
    """Test that a sample comes from some normal distribution.

    "kolmogorov-smirnov" allows for the mean and variance being estimated (Lilliefors's form), with
    a p-value from 10,000 seeded draws. The uncorrected form ignores that, and hardly ever rejects.
    The other tests are SciPy's.

    >>> normality([1, 1, 2, 2, 3, 3, 4, 50]).p_value < 0.001
    True
    """
    from scipy import stats as scipy_stats

    check_choice("test", test, get_args(NormalityTest))
    needs = 8 if test == "dagostino-pearson" else 3
    values = as_sample(sample, "The sample", min_size=needs, finite=True)
    n = len(values)
    mean, deviation = _moments(values)
    if deviation == 0:
        raise ValueError("The sample is constant, so it has no shape to test.")
    if test == "shapiro-wilk" and n > MAX_SHAPIRO_WILK:
        raise ValueError(
            f"The Shapiro-Wilk test takes up to {MAX_SHAPIRO_WILK:,} values, got {n:,}. "
            'Use test="dagostino-pearson".'
        )
    standard = (values / 2 - mean / 2) / (deviation / 2)
    if test == "kolmogorov-smirnov":
        distance = float(_distance_from_normal(standard))
        as_far = (_null_distances(min(n, _LARGEST_SIMULATED)) >= distance * _stephens(n)).sum()
        return CheckResult(distance, float(as_far + 1) / (_NULL_DRAWS + 1))
    if test == "kolmogorov-smirnov-uncorrected":
        result = scipy_stats.kstest(standard, "norm")
    else:
        result = (scipy_stats.shapiro if test == "shapiro-wilk" else scipy_stats.normaltest)(
            standard
        )
    return CheckResult(float(result.statistic), float(result.pvalue))


def levene(table: ArrayLike, *, center: Literal["median", "mean"] = "median") -> CheckResult:
    """Levene's test that all columns, taken as independent samples, have the same variance.

    Deviations from the median (Brown and Forsythe's form) keep the level on skewed scores. The
    SCI2S page uses the mean.

    >>> levene([[1, 10], [2, 20], [3, 30], [4, 40], [5, 50]]).p_value < 0.05
    True
    """
    from scipy import stats as scipy_stats

    check_choice("center", center, ("median", "mean"))
    values = as_finite_table(table, min_problems=3)
    values = values / binary_scale(values)
    spread = np.abs(values - (np.median if center == "median" else np.mean)(values, axis=0))
    if np.ptp(spread, axis=0).max() <= ROUNDING:
        return CheckResult(0.0, 1.0) if np.ptp(spread) <= ROUNDING else CheckResult(math.inf, 0.0)
    result = scipy_stats.levene(*values.T, center=center)
    return CheckResult(float(result.statistic), float(result.pvalue))


def histogram(sample: ArrayLike, *, bins: int | None = None) -> Histogram:
    """Counts in equal bins (by default Sturges's number of them), beside a fitted normal's.

    >>> histogram([1, 2, 2, 3, 3, 3, 4], bins=3).counts
    array([1, 2, 4])
    """
    values = as_sample(sample, "The sample", min_size=2, finite=True)
    bins = math.ceil(math.log2(len(values))) + 1 if bins is None else bins
    check_count("bins", bins, 1)
    mean, deviation = _moments(values)
    if deviation == 0:
        edges = mean + max(abs(mean), 1) * np.array([-0.5, 0.5])
        return Histogram(edges, np.array([len(values)]), np.array([float(len(values))]))
    counts, edges = np.histogram(values, np.linspace(values.min(), values.max(), bins + 1))
    return Histogram(edges, counts, len(values) * np.diff(special.ndtr((edges - mean) / deviation)))


def qq_points(sample: ArrayLike) -> QQPoints:
    """The sorted sample against normal quantiles at Blom's positions, and a fitted normal's line.

    >>> qq_points([3, 1, 2]).theoretical.round(2)
    array([-0.87,  0.  ,  0.87])
    """
    values = as_sample(sample, "The sample", min_size=2, finite=True)
    positions = (np.arange(1, len(values) + 1) - 0.375) / (len(values) + 0.25)
    return QQPoints(special.ndtri(positions), np.sort(values), *_moments(values))


def _moments(values: Floats) -> tuple[float, float]:
    """The mean and standard deviation. The latter is 0 if values differ only by rounding."""
    scale = binary_scale(values)
    scaled = values / scale
    deviation = scaled.std(ddof=1) if np.ptp(scaled) > ROUNDING else 0.0
    return float(scaled.mean() * scale), float(deviation * scale)


def _distance_from_normal(standard: Floats) -> Floats:
    n = standard.shape[-1]
    gaps = special.ndtr(np.sort(standard)) - (np.arange(n) + 0.5) / n
    return np.abs(gaps).max(axis=-1) + 0.5 / n


def _stephens(n: int) -> float:
    """The factor that makes the null distribution of the distance nearly the same for every n."""
    return math.sqrt(n) - 0.01 + 0.85 / math.sqrt(n)


@lru_cache(maxsize=32)
def _null_distances(n: int) -> Floats:
    samples = np.random.default_rng(0).standard_normal((_NULL_DRAWS, n))
    samples -= samples.mean(axis=1, keepdims=True)
    samples /= samples.std(axis=1, ddof=1, keepdims=True)
    return _distance_from_normal(samples) * _stephens(n)
