"""The 95% interval for a metric's mean over the instances.

The mean comes from fresh runs alone. The width also draws on the config's runs in the race, since
ten fresh runs seldom show how long a metric's tail is.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from racing._history.costs import average
from racing._result.front.member import Interval

Samples = Mapping[int, Sequence[float]]
"""A metric's values, by instance."""
_Arrays = dict[int, np.ndarray]

_LARGEST_EXPONENT = 100


class _Uncertainty(NamedTuple):
    """Of an estimated mean: its standard error, the degrees of freedom, and its skewness."""

    error: float
    freedom: float
    skewnesses: Sequence[float]


def mean_of_instances(samples: Samples) -> float:
    """Every instance weighs the same. Equal values give exactly that value."""
    values = [value for each in samples.values() for value in each]
    if min(values) == max(values):
        return float(values[0])
    return average([average(list(each)) for each in samples.values()])


def mean_interval(fresh: Samples, raced: Samples, *, are_fixed: bool, event: float = 0) -> Interval:
    """If the instances `are_fixed`, only seeds add error. Otherwise they are a sample of more.

    It is Student's interval, on the log scale for a positive metric, and stretched towards a long
    tail by the Cornish-Fisher term of Johnson (1978). For a metric that is usually 0, `event` is
    what one event adds. Ten runs without one do not rule it out, so the variance is at least that
    of Agresti and Coull (1998).
    """
    values = np.concatenate([*fresh.values()]).astype(float)
    everything = np.concatenate([values, *raced.values()])
    unit = max(float(np.abs(everything).max()), event) or 1.0  # against overflow
    own, earlier = (
        {instance: np.array(each) / unit for instance, each in samples.items()}
        for samples in (fresh, raced)
    )
    mean, is_positive = mean_of_instances(fresh), everything.min() / unit > 0
    error, freedom, skewnesses = (are_fixed and _over_seeds(own, earlier)) or _over_instances(
        own, earlier, is_positive
    )
    if event:
        share = (np.count_nonzero(values) + 2) / (len(values) + 4)
        error = max(error, event / unit * math.sqrt(share * (1 - share) / (len(values) + 4)))
    t = float(special.stdtrit(freedom, 0.975))
    down, up = (
        error * (t + max(0.0, *(side * each for each in skewnesses)) * (2 * t * t + 1) / 6)
        for side in (-1, 1)
    )
    if is_positive and not event:
        below, above = (math.exp(min(x / (mean / unit), _LARGEST_EXPONENT)) for x in (down, up))
        return mean / below, mean * above
    low, high = mean - down * unit, mean + up * unit
    if event and everything.min() >= 0:
        return max(low, 0.0), min(high, 1.0 if event == 1 and everything.max() <= 1 else math.inf)
    return low, high


def _over_instances(fresh: _Arrays, raced: _Arrays, is_positive: bool) -> _Uncertainty:
    """The spread and the skewness are those of the fresh instances, or the race's if larger."""
    own, earlier = (np.array([each.mean() for each in x.values()]) for x in (fresh, raced))
    if len(own) < 2:
        return _Uncertainty(abs(float(own[0])), 1, [0.0])
    samples = [own, earlier] if len(earlier) > 2 else [own]
    scales = [own.mean() / each.mean() if is_positive else 1.0 for each in samples]
    deviation = max(scale * _deviation(x) for scale, x in zip(scales, samples, strict=True))
    root = math.sqrt(len(own))
    return _Uncertainty(deviation / root, len(own) - 1, [_skewness(x) / root for x in samples])


def _over_seeds(fresh: _Arrays, raced: _Arrays) -> _Uncertainty | None:
    """Each instance has its own variance, as in Welch's test. None if some were run only once."""
    runs = [np.concatenate([each, raced.get(instance, ())]) for instance, each in fresh.items()]
    if min(map(len, runs)) < 2:
        return None
    counts = np.array([len(each) for each in fresh.values()])
    variances = np.array([_deviation(each) ** 2 for each in runs]) / counts
    if not variances.any():
        return _Uncertainty(0.0, 1, [0.0])
    shares = variances / variances.sum()
    freedom = 1 / np.sum(shares**2 / [len(each) - 1 for each in runs])
    residuals = [(each - each.mean()) / _deviation(each) for each in runs if _deviation(each)]
    skewness = _skewness(np.concatenate(residuals)) * np.sum(shares**1.5 / np.sqrt(counts))
    return _Uncertainty(math.sqrt(variances.sum()) / len(runs), float(freedom), [float(skewness)])


def _deviation(values: np.ndarray) -> float:
    return float((values - values[0]).std(ddof=1))  # exactly 0 for equal values


def _skewness(values: np.ndarray) -> float:
    count, deviation = len(values), _deviation(values)
    if count < 3 or not deviation:
        return 0.0
    cubes = ((values - values.mean()) / deviation) ** 3
    return float(cubes.sum() * count / (count - 1) / (count - 2))
