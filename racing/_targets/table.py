"""A target that replays known results."""

import math
from dataclasses import dataclass, field

from racing._evaluation import Attempt, Instance, Task
from racing._targets.limits import Limits


@dataclass(frozen=True)
class TableTarget:
    """`columns` maps each candidate to its cost on each instance. An empty cell is a failure.

    Under capping, a run stops at its cap. If the cells are seconds, it also takes that long.
    `time_outs` holds the instance and candidate of each cell that says that its run timed out.
    """

    columns: dict[str, dict[str, float]]
    limits: Limits = field(default_factory=Limits)
    time_outs: frozenset[tuple[str, str]] = frozenset()
    worker_limits = Limits()

    def prepare(self) -> None:
        pass

    def close(self) -> None:
        pass

    def evaluate(self, task: Task, instance: Instance) -> Attempt:
        cost = self.columns[task.name][instance.id]
        if (instance.id, task.name) in self.time_outs:
            seconds = (task.cap or 0.0) if self.limits.cost_is_seconds else 0.0
            if self.limits.is_below_cutoff(task.cap):
                return Attempt("capped", task.cap, seconds)
            return Attempt.failure("timeout", seconds, "The table has a time-out in this cell.")
        if math.isnan(cost):
            return Attempt.failure("failed", 0.0, "The table has no value in this cell.")
        if task.cap is None:
            return Attempt("ok", cost, 0.0)
        seconds = max(min(cost, task.cap), 0.0) if self.limits.cost_is_seconds else 0.0
        if cost >= task.cap and self.limits.is_below_cutoff(task.cap):
            return Attempt("capped", task.cap, seconds)
        return Attempt("ok", cost, seconds)
