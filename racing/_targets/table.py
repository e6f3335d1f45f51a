"""A target that replays known results."""

import math
from dataclasses import dataclass

from racing._evaluation import Attempt, Instance, Task


@dataclass(frozen=True)
class TableTarget:
    """`columns` maps each candidate to its cost on each instance. An empty cell is a failure."""

    columns: dict[str, dict[str, float]]
    kill_after = None

    def prepare(self) -> None:
        pass

    def close(self) -> None:
        pass

    def evaluate(self, task: Task, instance: Instance) -> Attempt:
        cost = self.columns[task.name][instance.id]
        if math.isnan(cost):
            return Attempt.failure("failed", 0.0, "The table has no value in this cell.")
        return Attempt("ok", cost, 0.0)
