"""What a run costs on each instance, which instance is worth it, and where to cap the run."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from racing._history import History
from racing._history.records import Evaluation
from racing._tuning.capped.settings import CAPPING
from racing._tuning.model import Timing

_LEAST_SURPRISE = 0.2


class Prices:
    """All are in the cost's unit, and are for a config as good as the leader.

    An instance is `solved` once some run has finished on it. `worth` is what a run may cost before
    it is better to have more runs on cheaper instances.
    """

    def __init__(self, timing: Timing, finished: Counter[int], cutoff: float, worth: float) -> None:
        self._timing, self._finished, self._cutoff = timing, finished, cutoff
        self._prices = np.exp(np.minimum(timing.levels, math.log(cutoff)))
        self._price_of = dict(zip(timing.instances.tolist(), self._prices.tolist(), strict=True))
        self._is_solved = np.array([finished[each] > 0 for each in self._price_of])
        self.solved: list[int] = timing.instances[self._is_solved].tolist()
        self._first_shares = self._shares(worth)
        self._repeat_shares = self._shares(CAPPING.promotion * worth)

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
        slack = max(CAPPING.least_slack, math.exp(CAPPING.deviations * deviation))
        return min(slack * self._price_of[instance], self._cutoff)

    def is_surprising(self, instance: int, cost: float) -> bool:
        margin = max(CAPPING.surprise * self._timing.noise, _LEAST_SURPRISE)
        return cost < self._price_of[instance] * math.exp(-margin)

    def _shares(self, worth: float) -> np.ndarray:
        gains = (self._timing.fidelity**CAPPING.caution / (1 + self._prices / worth))[
            self._is_solved
        ]
        weights = np.maximum((gains / gains.max()) ** CAPPING.choosiness, 1e-12)
        return weights / weights.sum()


def finished(history: History) -> Iterator[Evaluation]:
    """The runs of the search that ended before their cap, with a cost above 0.

    An instance on which every run costs nothing cannot tell configs apart, so it is not solved.
    """
    return (
        run
        for run in history.revealed.values()
        if run.status == "ok" and run.block >= 0 and 0 < history.loss(run) < (run.cap or math.inf)
    )
