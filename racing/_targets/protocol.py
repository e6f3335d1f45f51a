"""What every kind of target offers."""

from typing import Protocol

from racing._evaluation import Attempt, Instance, Task
from racing._targets.limits import Limits


class Target(Protocol):
    @property
    def worker_limits(self) -> Limits:
        """Those that a backend must enforce, by killing the process that runs the evaluation."""

    def prepare(self) -> None:
        """Get ready, once in each process. Raises InputError if no evaluation could work."""

    def evaluate(self, task: Task, instance: Instance) -> Attempt:
        """Run one evaluation. A failure is a result, not an exception."""

    def close(self) -> None:
        """End what evaluations left running. A worker that is killed with its tree need not."""
