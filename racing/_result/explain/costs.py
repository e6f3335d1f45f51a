"""One figure for each config, from evaluations on different instances.

A run that was stopped counts as the value to expect above its bound (Schmee and Hahn 1979).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from racing._model.run_times import mean_above
from racing._result.explain.axes import Axis
from racing._result.explain.regression import Layout, Model, Posterior, Regression
from racing._result.explain.trials import Trials

_PASSES, _PASSES_WITH_BOUNDS = 2, 5
_LARGEST, _FARTHEST, _FARTHEST_LOG = 1e100, 1e4, 12.0
"""A solver may print a huge number for "no solution". So no value lies further outside the
quartiles than the second of these times their distance, or than the third in logs."""
_MOST_GROWTH = 4
"""Unusual configs get at most so many times more variance, or they would have no say."""
_OUTLIER = 2.5
"""No config counts as more standard deviations from its prediction."""
_LEAST_OWN, _LEAST_NOISE = 0.05, 1e-8
"""Each as a share of the other variance. Without the first, the few configs that ran often would
decide everything."""


@dataclass(frozen=True)
class Costs:
    """`adjusted` has each evaluation's value less its group's offset, or NaN if it has none.

    The other arrays have an entry for each config: the mean of those, how many there are, what the
    model predicts, and the variance of what it misses. `noise` is that of one evaluation.
    """

    adjusted: np.ndarray
    means: np.ndarray
    counts: np.ndarray
    predicted: np.ndarray
    own: np.ndarray
    noise: float
    posterior: Posterior
    regression: Regression

    @property
    def trust(self) -> np.ndarray:
        """The weight that a config's own evaluations deserve against the prediction."""
        return self.counts * self.own / (self.counts * self.own + self.noise)

    @property
    def estimates(self) -> np.ndarray:
        return self.predicted + self.trust * (self.means - self.predicted)


def plain_values(trials: Trials) -> np.ndarray:
    """Log costs if costs are positive, and otherwise costs. Less is better."""
    finite, values = np.isfinite(trials.losses), trials.losses.copy()
    if trials.by_ratio:
        values[finite] = trials.sign * np.log(np.abs(values[finite]))
    if finite.any():
        low, high = np.quantile(values[finite].clip(-_LARGEST, _LARGEST), [0.25, 0.75])
        reach = _FARTHEST_LOG if trials.by_ratio else _FARTHEST * (high - low) or _LARGEST
        values[finite] = values[finite].clip(low - reach, high + reach)
    return values


def fit_costs(
    trials: Trials, values: np.ndarray, is_bound: np.ndarray, axes: Sequence[Axis], model: Model
) -> Costs:
    """Infinite values are left out. At least one must be finite."""
    known = np.isfinite(values)
    rows, bounds, is_bound = trials.rows[known], values[known], is_bound[known]
    groups = np.unique(trials.groups[known], return_inverse=True)[1]
    layout = Layout(rows, groups, len(trials.candidates))
    variance = np.mean((bounds - (np.bincount(groups, bounds) / np.bincount(groups))[groups]) ** 2)
    is_flat = variance <= 1e-26 * np.mean(bounds**2) + 1e-200  # but for rounding errors
    least = max(np.mean(bounds**2), 1.0) if is_flat else 1e-12 * variance
    filled, spread = bounds, np.sqrt(variance + least)
    noise = max(layout.noise(filled), _LEAST_NOISE * (variance + least))
    own = np.full(len(layout.counts), max(variance - noise, _LEAST_OWN * noise, least))
    for _ in range(_PASSES_WITH_BOUNDS if is_bound.any() else _PASSES):
        posterior = Regression(axes, layout, filled, own, noise).posterior(model)
        predicted, offsets = posterior.design() @ posterior.weights, posterior.offsets[groups]
        if is_bound.any():
            expected = offsets + predicted[rows]
            filled = np.where(is_bound, mean_above(bounds, expected, spread), bounds)
            hidden = is_bound * (spread**2 - (filled - expected) * (filled - bounds)).clip(0)
            spread = np.sqrt(np.mean((filled - expected) ** 2 + hidden) + least)
            noise = layout.noise(filled)
        means = layout.means(filled - offsets)
        own = _own_variances(layout, means, predicted, noise, max(_LEAST_OWN * noise, least))
        noise = max(noise, _LEAST_NOISE * own.max())
    adjusted = np.full(len(values), np.nan)
    adjusted[known] = filled - offsets
    regression = Regression(axes, layout, filled, own, noise)
    return Costs(adjusted, means, layout.counts, predicted, own, noise, posterior, regression)


def _own_variances(
    layout: Layout, means: np.ndarray, predicted: np.ndarray, noise: float, least: float
) -> np.ndarray:
    """The model misses more of a config the further it is from the usual one, since instances
    differ in how much they mind. An outlier gets a variance under which it is none."""
    seen, errors = layout.counts > 0, noise / np.maximum(layout.counts, 1)
    squares = (means - predicted) ** 2 * seen
    distances = (predicted - np.median(predicted[layout.rows])) ** 2
    design = np.c_[np.ones(len(means)), distances / (distances.max() or 1)]
    own = np.full(len(means), max(float(np.mean((squares - errors)[seen])), least))
    for _ in range(4):
        weights = seen * (own + errors).min() / (own + errors)
        missed = np.minimum(squares, _OUTLIER**2 * (own + errors)) - errors
        level, slope = np.linalg.lstsq(design * weights[:, None], missed * weights, rcond=None)[0]
        if slope <= 0:
            level, slope = np.average(missed, weights=weights**2), 0
        level = max(level, least)
        own = level + np.minimum(slope * design[:, 1], _MOST_GROWTH * (level + noise))
    return np.maximum(own, squares / _OUTLIER**2 - errors)
