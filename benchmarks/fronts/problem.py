"""What a tuner is given, and how the configs that it returns are scored."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import moocore
import numpy as np

from ..tuning.space import Config, Space, read_space

Metrics = dict[str, float]  # of one evaluation, in their own units
Costs = dict[str, float]  # means over instances: of the logarithm, for a metric in `logged`

REFERENCE = 1.1  # in every objective, where the true front spans 0 to 1


@dataclass(frozen=True)
class Front:
    """The true or best-known front, as far as a score needs it."""

    ideal: Sequence[float]
    nadir: Sequence[float]
    volume: float = 1.0

    @classmethod
    def of(cls, points: np.ndarray) -> "Front":
        front = moocore.filter_dominated(points)
        ideal, nadir = front.min(axis=0), front.max(axis=0)
        return cls(ideal, nadir, cls(ideal, nadir).share(front))

    def share(self, points: np.ndarray) -> float:
        """The hypervolume of the points, as a share of this front's."""
        scaled = (points - self.ideal) / np.subtract(self.nadir, self.ideal)
        return moocore.hypervolume(scaled, ref=[REFERENCE] * len(self.ideal)) / self.volume


@dataclass(frozen=True)
class Bound:
    """The arithmetic mean of the metric over the instances must be at most the limit."""

    metric: str
    limit: float

    def excess(self, costs: Costs) -> float:
        return costs[self.metric] - self.limit


@dataclass(frozen=True)
class Problem:
    """Either several objectives and a `front`, or one and a `bound`. All are minimised."""

    parameters: dict[str, dict[str, Any]]
    evaluate: Callable[[Config, int, int], Metrics]
    instances: Sequence[int]
    truth: Callable[[Config], Costs]  # on unseen instances
    objectives: tuple[str, ...]
    logged: tuple[str, ...] = ()
    front: Front | None = None
    bound: Bound | None = None
    deterministic: bool = False

    @property
    def space(self) -> Space:
        return read_space(self.parameters)

    @property
    def candidates(self) -> dict[str, Config]:
        """Every config by name, where the space is a single choice."""
        (parameter,) = self.space
        return {choice: {parameter.name: choice} for choice in parameter.choices}

    def points(self, costs: Iterable[Costs]) -> np.ndarray:
        rows = [[each[name] for name in self.objectives] for each in costs]
        return np.reshape(rows, (-1, len(self.objectives)))

    def score(self, costs: Sequence[Costs]) -> float:
        """The % of the front's hypervolume, or under a bound the winner's objective."""
        if self.front:
            return 100 * self.front.share(self.points(costs))
        (name,), (winner,) = self.objectives, costs
        return math.exp(winner[name]) if name in self.logged else winner[name]

    def best_seen(self, configs: Sequence[Config], costs: Sequence[Costs]) -> list[Config]:
        """What a peer returns: its observed Pareto set, or its best config within the bound."""
        points = self.points(costs)
        if self.bound:
            excess = [max(0, self.bound.excess(each)) for each in costs]
            return [configs[np.lexsort((points[:, 0], excess))[0]]]
        return [configs[index] for index in np.flatnonzero(moocore.is_nondominated(points))]


def mean_costs(evaluations: Sequence[Metrics], logged: Sequence[str] = ()) -> Costs:
    return {
        name: fmean(math.log(each[name]) if name in logged else each[name] for each in evaluations)
        for name in evaluations[0]
    }
