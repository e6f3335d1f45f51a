"""What a run costs on each instance, which instance is worth it, and where to cap the run."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from racing._model.belief import Timing

_PROMOTION = 8.0
"""A leader's repeat is worth this many first runs."""
_CAUTION = 6.0
"""The exponent of an instance's fidelity. More runs average out noise, but not a bias."""
_CHOOSINESS = 2.0
"""The exponent of an instance's gain for its price. A larger one would use few instances."""
_LEAST_SLACK, _DEVIATIONS = 5.0, 3.5
"""A cap is that multiple of the price, or this many deviations of the noise above it. Tighter caps
save little once configs are good, and they hide the stalls."""
_SURPRISE, _LEAST_SURPRISE = 2.0, 0.2
"""A run is a surprise if it beats the price by so many deviations, and by this much in log time."""


class Prices:
    """All are in the resource's unit, and are for the slowest member of the `front`.

    An instance is `solved` once some run has `finished` on it. `worth` is what a run may cost
    before it is better to have more runs on cheaper instances. The caps leave room for a config
    whose mean is `least_mean`, which is the limit if a constraint bounds the resource.
    """

    def __init__(
        self,
        timing: "Timing",
        front: Sequence[int],
        finished: Counter[int],
        cutoff: float,
        worth: float,
        least_mean: float,
    ) -> None:
        self._timing, self._finished, self._cutoff = timing, finished, cutoff
        score = timing.scores[list(front)].max() if front else timing.scores.min()
        self._prices = np.exp(np.minimum(timing.levels + timing.unit * score, math.log(cutoff)))
        self._price_of = dict(zip(timing.instances.tolist(), self._prices.tolist(), strict=True))
        self._is_solved = np.array([finished[each] > 0 for each in self._price_of])
        self.solved: list[int] = timing.instances[self._is_solved].tolist()
        self._first_shares = self._shares(worth)
        self._repeat_shares = self._shares(_PROMOTION * worth)
        self._stretch = max(least_mean / self.mean(), 1.0)

    def mean(self, slowness: float = 1.0) -> float:
        """Of a run to the cut-off on the average instance, for a config so many times slower."""
        means = slowness * self._prices * math.exp(self._timing.noise**2 / 2)
        return float(np.minimum(means, self._cutoff).mean())

    @property
    def usual(self) -> float:
        """Of a new config's run, on the instances that it is given."""
        return float(self._first_shares @ self._prices[self._is_solved])

    @property
    def lowest(self) -> float:
        return float(self._prices[self._is_solved].min())

    def order(self, is_repeat: bool, rng: np.random.Generator) -> list[int]:
        """The solved instances in a random order, which favours those that tell most for their
        price (Efraimidis and Spirakis 2006)."""
        shares = self._repeat_shares if is_repeat else self._first_shares
        keys = rng.exponential(size=len(shares)) / shares
        return [self.solved[at] for at in np.argsort(keys).tolist()]

    def cap(self, instance: int) -> float:
        deviation = self._timing.noise * math.sqrt(1 + 1 / max(self._finished[instance], 1))
        slack = max(_LEAST_SLACK, math.exp(_DEVIATIONS * deviation))
        return min(slack * self._stretch * self._price_of[instance], self._cutoff)

    def is_surprising(self, instance: int, cost: float) -> bool:
        margin = max(_SURPRISE * self._timing.noise, _LEAST_SURPRISE)
        return cost < self._price_of[instance] * math.exp(-margin)

    def _shares(self, worth: float) -> np.ndarray:
        gains = (self._timing.fidelity**_CAUTION / (1 + self._prices / worth))[self._is_solved]
        weights = np.maximum((gains / gains.max()) ** _CHOOSINESS, 1e-12)
        return weights / weights.sum()
