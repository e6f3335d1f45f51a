"""Steps that many tests share on the way from a statistic to a p-value."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import Alternative, Floats, check_between


def ratio(effect: ArrayLike, spread: ArrayLike) -> Floats:
    """effect / spread. With no spread, any effect is infinite and no effect is zero."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.equal(effect, 0), 0.0, np.divide(effect, spread))


def oriented(statistic: Floats, alternative: Alternative) -> Floats:
    """A statistic that is symmetric under the null, turned so that high values speak against it."""
    if alternative == "two-sided":
        return np.abs(statistic)
    return statistic if alternative == "greater" else -statistic


def from_upper_tail(tail: Floats, alternative: Alternative) -> Floats:
    """The p-value, given the upper tail at an `oriented` statistic."""
    return np.minimum(2 * tail if alternative == "two-sided" else tail, 1.0)


def studentized(
    effect: Floats, error: ArrayLike, alternative: Alternative, df: int | None = None
) -> tuple[Floats, Floats]:
    """effect / error and its p-value: normal, or Student's with `df` degrees of freedom.

    Where there is neither effect nor error, nothing speaks for either side and p is 1.
    """
    statistic = ratio(effect, error)
    lower = -oriented(statistic, alternative)
    tail = special.ndtr(lower) if df is None else special.stdtr(df, lower)
    tail = np.where((effect == 0) & np.equal(error, 0), 1.0, tail)
    return statistic, from_upper_tail(tail, alternative)


def student_interval(centre: float, scale: float, df: float, level: float) -> tuple[float, float]:
    """The central interval that holds `level` of a shifted and scaled Student distribution."""
    check_between("level", level)
    margin = float(special.stdtrit(df, (1 + level) / 2)) * scale
    return centre - margin, centre + margin


def binary_scale(values: Floats, axis: int | None = None) -> Floats:
    """A power of two near the largest value. Dividing by it is exact and keeps squares in range."""
    return np.ldexp(0.5, np.frexp(np.abs(values).max(axis=axis))[1])
