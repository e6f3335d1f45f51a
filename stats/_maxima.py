"""The null distribution of the largest of many standardised differences between k means.

"all-pairs" is the studentized range over the root of 2, and "control" is Dunnett's two-sided
distribution. SciPy has the first, but takes milliseconds for each value, and samples the second.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import Floats

Family: TypeAlias = Literal["all-pairs", "control"]

_LARGEST_Z = 37.0  # Beyond this, normal tails underflow.
_VALUES_AT_ONCE = 2_000


def maximum_tail(statistics: ArrayLike, k: int, family: Family, df: int | None = None) -> Floats:
    """The chance that the family's largest |z| reaches each |statistic|; or |t|, given `df`."""
    distinct, position = np.unique(np.abs(statistics), return_inverse=True)
    parts = np.array_split(distinct.astype(float), len(distinct) // _VALUES_AT_ONCE + 1)
    tails = np.concatenate(
        [
            _normal(part, k, family) if df is None else _student(part, k, family, df)
            for part in parts
        ]
    )
    return np.where(distinct == 0, 1.0, np.minimum(tails, 1.0))[position]


@lru_cache(maxsize=256)
def maximum_quantile(alpha: float, k: int, family: Family, df: int | None = None) -> float:
    """The value that the family's largest statistic exceeds with probability alpha."""
    from scipy import optimize

    bonferroni = alpha / (k * (k - 1))
    above = -2 * (special.ndtri(bonferroni) if df is None else special.stdtrit(df, bonferroni))
    return optimize.brentq(lambda z: maximum_tail([z], k, family, df)[0] - alpha, 0, above)


def _normal(z: Floats, k: int, family: Family) -> Floats:
    """Condition on the largest mean, or the control's, and integrate by the trapezoid rule."""
    gap = math.sqrt(2) * np.minimum(z, 2 * _LARGEST_Z)[:, None]
    if family == "all-pairs":
        x = gap / 2 + np.linspace(-9, 9, 181)
        below = special.ndtr(x)
        weight, outside = k * below ** (k - 1), special.ndtr(x - gap) / below
    else:
        x = (gap / 2 + 9) * np.linspace(0, 1, 301)
        weight, outside = np.full_like(x, 2), special.ndtr(x - gap) + special.ndtr(-x - gap)
    any_outside = -np.expm1(special.xlog1py(k - 1, -np.minimum(outside, 1)))
    return _trapezoid(weight * any_outside * np.exp(-x * x / 2), x) / math.sqrt(2 * math.pi)


def _student(t: Floats, k: int, family: Family, df: int) -> Floats:
    """Average the normal tail at t s over the log of s, the estimated error over the true one."""
    t = np.clip(t, 1e-100, 1e100)[:, None]
    reach = 9 / math.sqrt(2 * df)
    low = -np.log1p(t * t / df) / 2 - reach - 30 / df
    high = np.maximum(low, np.minimum(reach, np.log(_LARGEST_Z / t)))
    u = low + (high - low) * np.linspace(0, 1, 401)
    log_constant = math.log(2) + df / 2 * math.log(df / 2) - math.lgamma(df / 2)
    log_density = log_constant + df * (u - np.exp(2 * u) / 2)
    log_tail = _log_normal_tail(k, family)(np.minimum(t * np.exp(u), _LARGEST_Z))
    return np.where(t[:, 0] < 1e100, _trapezoid(np.exp(log_density + log_tail), u), 0.0)


@lru_cache(maxsize=16)
def _log_normal_tail(k: int, family: Family) -> Callable[[Floats], Floats]:
    from scipy import interpolate

    z = _LARGEST_Z * np.linspace(0, 1, 600) ** 2
    return interpolate.CubicSpline(z, np.log(_normal(z, k, family)))


def _trapezoid(y: Floats, x: Floats) -> Floats:
    return (y.sum(axis=1) - (y[:, 0] + y[:, -1]) / 2) * (x[:, 1] - x[:, 0])
