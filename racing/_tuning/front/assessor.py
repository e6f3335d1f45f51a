"""The link between a run's history and the models of its metrics."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, repeat
from typing import Any, cast

import numpy as np

from racing._engine.blocks import Blocks
from racing._history import History
from racing._history.plan import most_members
from racing._race.front.outlook import Outlook
from racing._race.front.settings import SETTINGS
from racing._spec import Spec
from racing._tuning.assessor import Assessor
from racing._tuning.front.bounds import Gauge
from racing._tuning.front.failures import as_risk, handicaps, most_risk, without_failures
from racing._tuning.front.taste import BestFront
from racing._tuning.model import one_thread
from racing._tuning.model.metric import MetricBeliefs, MetricModel
from racing._tuning.observations import observe
from racing._tuning.proposer import Taste

_EVEN_CHANCE, _LIKELY = 0.5, 0.9
"""To meet the constraints: what earns a config another run, and what makes it the one to beat."""


@dataclass(frozen=True)
class _State:
    """`beliefs` are for the objectives, the bounds and, once a run has failed, the risk of that.

    All but the objectives have `thresholds`.
    """

    evaluation_count: int
    beliefs: list[MetricBeliefs]
    gauges: list[Gauge]
    thresholds: list[float]
    handicaps: np.ndarray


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
        with one_thread():
            for own_chances, own_excess in (gauge.judge(known) for gauge in state.gauges):
                chances, excess = chances * own_chances, excess + own_excess

        def covariances(chosen: np.ndarray) -> np.ndarray:
            with one_thread():
                return np.array([each.covariance(rows[chosen].tolist()) for each in objectives])

        columns = self._history.tables[-1].columns
        return Outlook(
            known,
            means[rows, :count] + state.handicaps[rows, None],
            [each.scale.curve for each in objectives],
            covariances,
            chances,
            excess,
            np.array([min(columns[each].values()) < np.inf for each in known], dtype=bool),
            self.criterion,
            SETTINGS.least_share,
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
        choice = self.eligible().choice(2 * most_members(self._spec, None) - 1, _LIKELY)
        return BestFront(state.beliefs, state.thresholds, choice.front or choice.ranking[:1])

    def _notes(self) -> dict[str, Any]:
        return {"metrics": [each.notes for each in self._assessed().beliefs]}

    def _assessed(self) -> _State:
        if self._state is None or self._state.evaluation_count != self._history.ledger.count:
            self._state = self._assess()
        return self._state

    def _assess(self) -> _State:
        history, goals = self._history, self._spec.goals
        seen = [
            replace(observe(self._spec, history, self.known, False, [], at), by_mean=self.by_mean)
            for at in range(len(goals.measures))
        ]
        has_failed = bool(np.isinf(seen[-1].losses).any())
        data = [*map(without_failures, seen), *[as_risk(seen[-1])] * has_failed]
        notes: Iterable[dict[str, Any]] = chain(self._stored_notes().get("metrics", ()), repeat({}))
        beliefs = [cast(MetricBeliefs, each) for each in map(self._model.assess, data, notes)]
        bounded = [*zip(beliefs, history.tables, strict=False)][len(goals.objectives) :]
        gauges = [
            Gauge(own, bound, table, self._instances(own.blocks), self._population)
            for (own, table), bound in zip(bounded, goals.bounds, strict=True)
        ]
        thresholds = [each.threshold for each in gauges] + [most_risk(beliefs[-1])] * has_failed
        return _State(history.ledger.count, beliefs, gauges, thresholds, handicaps(seen[-1]))

    def _instances(self, blocks: np.ndarray) -> np.ndarray:
        limit, columns = self._history.block_limit, self._history.losses.columns.values()
        if limit and max(map(max, columns)) >= limit:  # `observe` has given instances already
            return blocks
        return np.array([self._blocks[each][0] for each in blocks.tolist()])
