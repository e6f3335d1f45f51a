"""Which failed evaluations are run again."""

from collections import Counter

from racing._evaluation import Attempt, Task

_Call = tuple[int, int, int]
"""A candidate, a block and a round."""
_TRIES_AFTER_A_CRASH = 2


class Retries:
    """A crash may be the machine's fault, so it is tried again whatever `allowed` says."""

    def __init__(self, allowed: int) -> None:
        self._allowed = allowed
        self._crashes: Counter[_Call] = Counter()
        self._failures: Counter[_Call] = Counter()
        self._waiting: dict[_Call, tuple[Task, Attempt]] = {}
        """The failures whose next try has not ended."""

    def settle(self, task: Task, attempt: Attempt) -> Attempt | None:
        """The attempt with the time of all its tries, or None if it gets another.

        If a retry is cancelled, the failure before it counts.
        """
        call = task[:3]
        if call in self._waiting:
            _, earlier = self._waiting.pop(call)
            seconds = attempt.seconds + earlier.seconds
            if attempt.status == "cancelled" and earlier.status != "crashed":
                return earlier._replace(seconds=seconds)
            attempt = attempt._replace(seconds=seconds)
        if attempt.has_failed and self._deserves_another_try(call, attempt):
            self._waiting[call] = task, attempt
            return None
        return attempt

    @property
    def awaited(self) -> list[Task]:
        """Those that have a failure to count, should there be no time for their retry."""
        return [task for task, attempt in self._waiting.values() if attempt.status != "crashed"]

    @property
    def seconds(self) -> float:
        """The time of the tries that are not yet part of an evaluation."""
        return sum(attempt.seconds for _, attempt in self._waiting.values())

    def _deserves_another_try(self, call: _Call, attempt: Attempt) -> bool:
        if attempt.status == "crashed" and self._crashes[call] < _TRIES_AFTER_A_CRASH:
            self._crashes[call] += 1
            return True
        self._failures[call] += 1
        return self._failures[call] <= self._allowed
