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
        self._earlier_seconds: dict[_Call, float] = {}

    def settle(self, task: Task, attempt: Attempt) -> Attempt | None:
        """The attempt with the time of all its tries, or None if it gets another."""
        call = task[:3]
        if call in self._earlier_seconds:
            attempt = attempt._replace(seconds=attempt.seconds + self._earlier_seconds.pop(call))
        if attempt.has_failed and self._deserves_another_try(call, attempt):
            self._earlier_seconds[call] = attempt.seconds
            return None
        return attempt

    def _deserves_another_try(self, call: _Call, attempt: Attempt) -> bool:
        if attempt.status == "crashed" and self._crashes[call] < _TRIES_AFTER_A_CRASH:
            self._crashes[call] += 1
            return True
        self._failures[call] += 1
        return self._failures[call] <= self._allowed
