"""What a model's scores say about a constraint, which is on the mean of the metric itself."""

import numpy as np
from scipy import special

from racing._race.front.means import Means, means_of
from racing._race.front.settings import SETTINGS
from racing._space.bounds import Bound
from racing._tuning.model.metric import MetricBeliefs

_SCORES = np.linspace(-8, 8, 321)
_LEAST_OWN_ERROR = 0.15
"""In deviations of one score: what the search expects to be left of the doubt about its winner."""


class Gauge:
    """`instances` are those of the beliefs' blocks."""

    def __init__(
        self, beliefs: MetricBeliefs, bound: Bound, instances: np.ndarray, population: int | None
    ) -> None:
        self.bound = bound
        losses = beliefs.scale.losses_at(_SCORES, beliefs.noise).T
        self._curve = means_of(losses, instances, population, is_repeatable=True)
        own = np.full(len(_SCORES), _LEAST_OWN_ERROR * np.sqrt(beliefs.noise))
        slack = self.means(_SCORES, own).slack(bound).clip(-1e6, 1e6)
        needed = special.stdtrit(self._curve.freedom, SETTINGS.confidence)
        self.threshold = float(np.interp(-needed, np.maximum.accumulate(-slack), _SCORES))
        """A config with a higher score will not be shown to meet the constraint."""

    def means(self, scores: np.ndarray, deviations: np.ndarray) -> Means:
        """The doubt about a config's score adds to that about the instances."""
        values, errors, freedom, is_positive = self._curve
        slopes = np.interp(scores, _SCORES, np.gradient(values, _SCORES))
        errors = np.hypot(np.interp(scores, _SCORES, errors), slopes * deviations)
        return Means(np.interp(scores, _SCORES, values), errors, max(freedom, 5), is_positive)
