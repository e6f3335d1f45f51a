"""What every backend offers, and what it is given."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from racing._backends.cpus import usable_cores, usable_cpus
from racing._evaluation import Attempt, Cell, Clock, Instance, Task
from racing._targets import Target

Finished = tuple[Task, Attempt]


@dataclass(frozen=True)
class Workload:
    """All that a worker needs beside its tasks. Each evaluation may use `cpus` processors.

    `clock` is set if the costs are measured times.
    The rest is for a cluster: other `needs` by Ray's names, and what to `ship` from `folder`.
    """

    target: Target
    instances: Sequence[Instance]
    cpus: float = 1
    needs: Mapping[str, float] = field(default_factory=dict)
    ship: bool | Sequence[str] = True
    folder: Path | None = None
    clock: Clock | None = None

    @property
    def local_cpus(self) -> int:
        """How many processors to use by default. Two timed runs must not share a core."""
        return usable_cores() if self.clock else usable_cpus()

    @property
    def local_workers(self) -> int:
        return max(int(self.local_cpus / self.cpus), 1)

    def evaluate(self, task: Task) -> Attempt:
        return self.target.evaluate(task, self.instances[task.instance])


class Backend(Protocol):
    @property
    def slots(self) -> int:
        """How many evaluations can run at once just now."""

    def submit(self, tasks: Sequence[Task]) -> None:
        """Queue tasks, to be started in this order."""

    def collect(self, timeout: float) -> list[Finished]:
        """What has finished since the last call, after waiting up to `timeout` for the first.

        Each task comes back once. If its process died, its status is `crashed`.
        """

    def running(self) -> dict[Cell, float]:
        """The seconds that each running task has taken so far."""

    def give_up(self, cells: Set[Cell]) -> None:
        """Stop these tasks where that is worth it. Each call replaces the last one's `cells`.

        A task that was stopped, or was never started, comes back with the status `cancelled`.
        """

    def cancel(self) -> None:
        """Forget all tasks, and kill those that are running."""

    def close(self) -> None:
        """Cancel, and leave no process behind."""
