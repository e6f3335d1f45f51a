"""Which evaluations go into one Ray task, and what becomes of those that do not come back."""

import math
from collections import Counter, deque
from collections.abc import Sequence, Set
from typing import NamedTuple

from racing._backends.protocol import Finished
from racing._evaluation import Attempt, Cell, Task

SLICE_SECONDS = 0.2
"""A Ray task starts no further evaluation after this long."""
_BATCH_SECONDS = SLICE_SECONDS / 2
_WORTH_A_TASK_SECONDS = 0.02
_HANDLING_SECONDS = 0.0001  # to pass one evaluation to a worker and back
_MEMORY = 0.9
# A config may bring down even its node, so no loss is forgiven for ever.
_FORGIVEN_LOSSES = {"worker": 2, "memory": 2, "node": 8}


class Report(NamedTuple):
    """The attempts of a batch's first tasks. If it `goes_on`, that is with the next task alone.

    `seconds` leaves out waiting and starting, which on a crowded node would make every evaluation
    look too long to batch.
    """

    attempts: list[Attempt]
    seconds: float
    goes_on: bool


class Weight(NamedTuple):
    """The bytes that a batch's running evaluation holds. It is sent whenever they have grown."""

    held: int


class Backlog:
    """The tasks that are with no Ray task just now."""

    def __init__(self) -> None:
        self._tasks: deque[Task] = deque()
        self._suspects: deque[Task] = deque()
        self._losses: Counter[tuple[int, int, str]] = Counter()
        self._count = self._seconds = 0.0

    def __len__(self) -> int:
        return len(self._tasks) + len(self._suspects)

    def add(self, tasks: Sequence[Task]) -> None:
        self._tasks += tasks

    def remove(self, cells: Set[Cell]) -> list[Task]:
        everything = [*self._suspects, *self._tasks]
        self._suspects = deque(task for task in self._suspects if task[:2] not in cells)
        self._tasks = deque(task for task in self._tasks if task[:2] not in cells)
        return [task for task in everything if task[:2] in cells]

    def clear(self) -> None:
        self._tasks.clear()
        self._suspects.clear()

    def batch_size(self, slots: int) -> int:
        """Enough to give every slot some, unless they are so short that a task costs more."""
        per_second = self._count / self._seconds if self._seconds else 0.0
        shared = max(math.ceil(len(self) / max(slots, 1)), per_second * _WORTH_A_TASK_SECONDS)
        return max(int(min(shared, per_second * _BATCH_SECONDS)), 1)

    def take(self, size: int) -> list[Task]:
        if self._suspects:
            return [self._suspects.popleft()]
        return [self._tasks.popleft() for _ in range(min(size, len(self._tasks)))]

    def settle(self, batch: list[Task], report: Report) -> tuple[list[Finished], list[Task]]:
        """What the report finishes, and what is still running. The rest is queued again."""
        count = len(report.attempts)
        running = count + report.goes_on
        self.give_back(batch[running:])
        # Capped, since a long evaluation holds its batch up for no more than a slice.
        seconds = min(report.seconds, SLICE_SECONDS) + count * _HANDLING_SECONDS
        self._seconds = _MEMORY * self._seconds + seconds
        self._count = _MEMORY * self._count + count
        return list(zip(batch, report.attempts, strict=False)), batch[count:running]

    def lose(self, batch: list[Task], lost: str, cause: str) -> list[Finished]:
        """Queue tasks that lost their `worker`, `memory` or `node` to run alone, to place blame.

        One that has been lost alone too often is finished, as a crash with this `cause`.
        """
        if len(batch) == 1:
            key = (batch[0].candidate, batch[0].block, lost)
            self._losses[key] += 1
            if self._losses[key] > _FORGIVEN_LOSSES[lost]:
                return [(batch[0], Attempt.failure("crashed", 0.0, cause))]
        self._suspects += batch
        return []

    def give_back(self, batch: list[Task]) -> None:
        """Queue tasks first that were lost through no fault of their own."""
        self._tasks.extendleft(reversed(batch))
