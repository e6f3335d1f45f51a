"""The link between a run's history and the models of its metrics."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from racing._engine.blocks import Blocks
from racing._history import History
from racing._history.plan import most_members
from racing._race.front.outlook import Outlook
from racing._spec import Spec
from racing._tuning.assessor import Assessor
from racing._tuning.front.bounds import Gauge
from racing._tuning.front.taste import BestFront
from racing._tuning.model import one_thread
from racing._tuning.model.metric import MetricBeliefs, MetricModel
from racing._tuning.observations import observe
from racing._tuning.proposer import Taste

_EVEN_CHANCE = 0.5


@dataclass(frozen=True)
class _State:
    evaluation_count: int
    beliefs: list[MetricBeliefs]
    gauges: list[Gauge]


class FrontAssessor(Assessor):
    def __init__(
        self, spec: Spec, history: History, by_mean: bool, blocks: Blocks, population: int | None
    ) -> None:
        super().__init__(spec, history, by_mean)
        self._blocks, self._population = blocks, population
        self._state: _State | None = None

    @cached_property
    def _model(self) -> MetricModel:
        return MetricModel(self.space, self.anchors, None)

    def outlook(self, field: Sequence[int]) -> Outlook:
        """Of those of the field that the models know."""
        state, count = self._assessed(), len(self._spec.goals.objectives)
        means = np.array([each.means for each in state.beliefs]).T
        known = [each for each in field if each < len(means) and np.isfinite(means[each]).all()]
        rows, objectives = np.array(known, dtype=int), state.beliefs[:count]
        chances, excess = np.ones(len(rows)), np.zeros(len(rows))
        for beliefs, gauge in zip(state.beliefs[count:], state.gauges, strict=True):
            with one_thread():
                estimates = gauge.means(beliefs.means[rows], beliefs.deviations(rows))
            chances *= estimates.chances(gauge.bound)
            excess += estimates.excess(gauge.bound)

        def covariances(chosen: np.ndarray) -> np.ndarray:
            with one_thread():
                return np.array([each.covariance(rows[chosen].tolist()) for each in objectives])

        columns = self._history.tables[-1].columns
        return Outlook(
            known,
            means[rows, :count],
            [each.scale.curve for each in objectives],
            covariances,
            chances,
            excess,
            np.array([min(columns[each].values()) < np.inf for each in known], dtype=bool),
            self.criterion,
        )

    def eligible(self) -> Outlook:
        """Of all, live or not, that the rule has not dropped."""
        outlook = self.outlook([*filter(self.may_return, range(len(self._history.candidates)))])
        return outlook if outlook.field else self.outlook([*self._history.losses.columns])

    def leaders(self, count: int) -> list[int]:
        """The front, and so many more."""
        choice = self.eligible().choice(most_members(self._spec, None), _EVEN_CHANCE)
        return [*filter(self.may_return, choice.ranking[: len(choice.front) + count])]

    def _taste(self) -> Taste:
        state = self._assessed()
        choice = self.eligible().choice(2 * most_members(self._spec, None) - 1, 0.9)
        thresholds = [each.threshold for each in state.gauges]
        return BestFront(state.beliefs, thresholds, choice.front or choice.ranking[:1])

    def _notes(self) -> dict[str, Any]:
        return {"metrics": [each.notes for each in self._assessed().beliefs]}

    def _assessed(self) -> _State:
        history, goals = self._history, self._spec.goals
        if self._state and self._state.evaluation_count == history.ledger.count:
            return self._state
        notes = self._stored_notes().get("metrics") or [{}] * len(goals.measures)
        beliefs = []
        for at, own in enumerate(notes):
            seen = observe(self._spec, history, self.known, False, [], at)
            seen = replace(seen, by_mean=self.by_mean)
            beliefs.append(cast(MetricBeliefs, self._model.assess(seen, own)))
        blocks = beliefs[0].blocks.tolist()
        is_by_instance = max(map(max, history.losses.columns.values())) >= (
            history.block_limit or np.inf
        )
        instances = np.array(blocks if is_by_instance else [self._blocks[at][0] for at in blocks])
        bounded = zip(beliefs[len(goals.objectives) :], goals.bounds, strict=True)
        gauges = [Gauge(*each, instances, self._population) for each in bounded]
        self._state = _State(history.ledger.count, beliefs, gauges)
        return self._state
