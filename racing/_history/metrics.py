"""The losses in the metrics beside the cost: further objectives, and those under constraints."""

import math

from racing._evaluation import SECONDS
from racing._history.losses import LossTable
from racing._history.records import Evaluation
from racing._spec import Goals


class MetricTables:
    """A table for each of the goals' measures but the first, of the race's blocks.

    An evaluation gives all its metrics or fails, and a failure is infinite in every table.
    """

    def __init__(self, goals: Goals, timeout: float | None = None) -> None:
        self.goals, self._measures = goals, goals.measures[1:]
        self.tables = [
            LossTable(
                timeout if timeout and (each.metric, each.sign) == (SECONDS, 1) else -math.inf
            )
            for each in self._measures
        ]

    def losses_of(self, evaluation: Evaluation) -> list[float]:
        if evaluation.status != "ok":
            return [math.inf] * len(self._measures)
        return [each.sign * evaluation.metrics[each.metric] for each in self._measures]

    def add(self, evaluation: Evaluation) -> list[float]:
        if not self.tables:
            return []
        losses = self.losses_of(evaluation)
        if evaluation.block >= 0:
            for table, loss in zip(self.tables, losses, strict=True):
                table.add(evaluation.candidate, evaluation.block, loss)
        return losses
