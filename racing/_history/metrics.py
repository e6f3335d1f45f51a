"""The losses in the metrics beside the cost: further objectives, and those under constraints."""

from collections.abc import Sequence

from racing._history.costs import Pricing
from racing._history.losses import LossTable
from racing._history.records import Evaluation
from racing._spec import Goals


class MetricTables:
    """A pricing and a table of the race's blocks for each of the goals' measures but the first."""

    def __init__(self, goals: Goals, pricings: Sequence[Pricing] = ()) -> None:
        self.goals, self.pricings = goals, pricings
        self.tables = [LossTable(each.least_stand_in) for each in pricings]

    def losses_of(self, evaluation: Evaluation) -> list[float]:
        return [each.loss_of(evaluation) for each in self.pricings]

    def add(self, evaluation: Evaluation) -> None:
        if evaluation.block >= 0:
            for table, pricing in zip(self.tables, self.pricings, strict=True):
                table.enter(evaluation, pricing)
