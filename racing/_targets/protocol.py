"""What every kind of target offers."""

from typing import Protocol

from racing._evaluation import Attempt, Instance, Task


class Target(Protocol):
    @property
    def kill_after(self) -> float | None:
        """The seconds after which a backend must kill the process that runs an evaluation."""

    def prepare(self) -> None:
        """Get ready, once in each process. Raises InputError if no evaluation could work."""

    def evaluate(self, task: Task, instance: Instance) -> Attempt:
        """Run one evaluation. A failure is a result, not an exception."""

    def close(self) -> None:
        """End what evaluations left running. A worker that is killed with its tree need not."""
