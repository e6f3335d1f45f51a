"""The beliefs in all measures of a run, and what they say of a field of candidates."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from racing._history.losses import LARGEST_LOSS, LossTable
from racing._model.belief import Belief, Scale, Timing, fit_belief, metric_scale
from racing._model.bounds import ModelledBound
from racing._model.protocol import Observations, Surrogate, one_thread
from racing._model.scale import Curve
from racing._space.bounds import Bound

_MOST_ADDED_RISK = 0.3
"""Of a failure, beyond the safest config's. Less would keep the search far from the edge."""
_FAILURE_SCORE = 3.0
"""A failed run counts as this many deviations worse in every objective."""


@dataclass(frozen=True)
class Measure:
    """How a search reads one metric. It is an objective, unless it has a `bound` or only serves to
    price runs. `by_mean` says that rare disasters count in full.

    A measure that `skips_failures` leaves them to a further model, which learns where runs fail. A
    front often runs right up to such configs, and as bad scores they would make a smooth model shun
    their good neighbours.
    """

    metric: str
    sign: int
    table: LossTable
    scale: Scale
    by_mean: bool = False
    skips_failures: bool = False
    bound: Bound | None = None
    is_objective: bool = True

    def prepared(self, data: Observations) -> Observations:
        if self.skips_failures:
            worked = np.abs(data.losses) < LARGEST_LOSS
            if self.bound:  # a run that was stopped within the limit says nothing about it
                worked &= data.failed | (data.losses < data.caps) | (data.caps > self.bound.limit)
            return data.take(worked) if worked.any() else replace(data, losses=0.0 * data.blocks)
        if self.by_mean and np.isinf(data.caps).all():
            return replace(
                data, losses=self.table.with_stand_ins(data.losses, data.blocks, for_a_mean=True)
            )
        return data


class Limit(NamedTuple):
    """The search seeks configs whose score in this belief is at most the threshold."""

    belief: Belief
    threshold: float


class Beliefs:
    """`data` has the observations of each of the `measures`. `surrogate` gives an untrained one for
    a measure, or for the model of failures. `population` is as for `means_of`."""

    def __init__(
        self,
        measures: Sequence[Measure],
        data: Sequence[Observations],
        surrogate: Callable[[Measure | None], Surrogate],
        notes: Sequence[Mapping[str, Any]],
        population: int | None,
    ) -> None:
        stored: Iterator[Mapping[str, Any]] = chain(notes, repeat({}))
        self._all = [
            fit_belief(each.prepared(own), each.scale, surrogate(each), next(stored), each.by_mean)
            for each, own in zip(measures, data, strict=True)
        ]
        pairs = list(zip(measures, self._all, strict=True))
        self.objectives = [belief for each, belief in pairs if each.is_objective]
        self.bounds = [
            ModelledBound(belief, each.bound, each.table, population)
            for each, belief in pairs
            if each.bound
        ]
        self.limits = [Limit(each.belief, each.threshold) for each in self.bounds]
        self.timing: Timing | None = next((each.timing for each in self._all if each.timing), None)
        self.handicaps = np.zeros(len(data[0].points))
        """For each candidate, the score that its skipped failures add."""
        skipped = [own for each, own in zip(measures, data, strict=True) if each.skips_failures]
        if skipped and (is_lost := _is_lost(skipped)).any():
            self._add_failures(skipped[0], is_lost, surrogate(None), next(stored))

    @property
    def notes(self) -> list[dict[str, Any]]:
        return [each.notes for each in self._all]

    @property
    def searched(self) -> list[Belief]:
        """Those that a proposer looks at: of the objectives, and then of the limits."""
        return [*self.objectives, *(each.belief for each in self.limits)]

    @cached_property
    def is_known(self) -> np.ndarray:
        """For each candidate, whether every measure has evidence of it."""
        return np.isfinite(np.sum([each.means for each in self._all], axis=0))

    def predictions(self, field: Iterable[int]) -> "Predictions":
        """Of those of the field that every measure has evidence of."""
        is_known = self.is_known
        return Predictions(
            self, [each for each in field if each < len(is_known) and is_known[each]]
        )

    def _add_failures(
        self,
        data: Observations,
        is_lost: np.ndarray,
        surrogate: Surrogate,
        notes: Mapping[str, Any],
    ) -> None:
        def scale(data: Observations, surrogate: Surrogate) -> Belief:
            return metric_scale(data, surrogate, is_linear=True)

        belief = fit_belief(replace(data, losses=1.0 * is_lost), scale, surrogate, notes, False)
        assert belief.blocks is not None
        level, spread = belief.blocks.levels.mean(), belief.blocks.spreads.mean()
        safest = max(belief.means.min(), -level / spread)
        self._all.append(belief)
        self.limits.append(Limit(belief, safest + _MOST_ADDED_RISK / spread))
        is_own_fault = (
            is_lost & (data.losses > -np.inf) & np.isin(data.groups, data.groups[~is_lost])
        )
        size = len(data.points)
        runs = np.bincount(data.candidates, minlength=size).clip(1)
        self.handicaps = _FAILURE_SCORE * np.bincount(data.candidates, is_own_fault, size) / runs


def _is_lost(data: Sequence[Observations]) -> np.ndarray:
    """Whether each evaluation failed or was capped."""
    return np.any([np.abs(each.losses) >= LARGEST_LOSS for each in data], axis=0)


class Predictions:
    """`Estimates` of a field by the model. Each of the field must be known to it."""

    def __init__(self, beliefs: Beliefs, field: Sequence[int]) -> None:
        self.beliefs, self.field = beliefs, list(field)
        means = np.array([each.means[self.field] for each in beliefs.objectives]).T
        self.means = means + beliefs.handicaps[self.field, None]
        self.curves: list[Curve] = [each.curve for each in beliefs.objectives]

    def covariances(self, rows: np.ndarray) -> np.ndarray:
        chosen = [self.field[row] for row in rows]
        with one_thread():
            return np.array([each.posterior.covariance(chosen) for each in self.beliefs.objectives])

    @cached_property
    def feasibility(self) -> tuple[np.ndarray, np.ndarray]:
        with one_thread():
            chances, excess = zip(
                *(each.judge(self.field) for each in self.beliefs.bounds), strict=True
            )
        return np.prod(chances, axis=0), np.sum(excess, axis=0)
