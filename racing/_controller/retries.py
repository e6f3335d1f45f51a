"""Which failed evaluations are run again."""

from collections import Counter

from racing._evaluation import Attempt, Task
from racing._history.records import Cell

_TRIES_AFTER_A_CRASH = 2


class Retries:
    """A crash may be the machine's fault, so it is tried again whatever `allowed` says."""

    def __init__(self, allowed: int) -> None:
        self._allowed = allowed
        self._crashes: Counter[Cell] = Counter()
        self._failures: Counter[Cell] = Counter()
        self._earlier_seconds: dict[Cell, float] = {}

    def settle(self, task: Task, attempt: Attempt) -> Attempt | None:
        """The attempt with the time of all its tries, or None if it gets another."""
        cell = (task.candidate, task.block)
        if cell in self._earlier_seconds:
            attempt = attempt._replace(seconds=attempt.seconds + self._earlier_seconds.pop(cell))
        if attempt.has_failed and self._deserves_another_try(cell, attempt):
            self._earlier_seconds[cell] = attempt.seconds
            return None
        return attempt

    def _deserves_another_try(self, cell: Cell, attempt: Attempt) -> bool:
        if attempt.status == "crashed" and self._crashes[cell] < _TRIES_AFTER_A_CRASH:
            self._crashes[cell] += 1
            return True
        self._failures[cell] += 1
        return self._failures[cell] <= self._allowed
