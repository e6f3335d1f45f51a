"""The backend without workers, for debuggers and for targets that cannot be sent anywhere."""

from collections import deque
from collections.abc import Sequence, Set

from racing._backends.protocol import Finished, Workload
from racing._evaluation import Attempt, Cell, Task


class InProcessBackend:
    """It cannot kill a Python function: one that overran its limit is a time-out once it ends."""

    slots = 1

    def __init__(self, workload: Workload) -> None:
        workload.target.prepare()
        self._workload = workload
        self._queue: deque[Task] = deque()
        self._unwanted: Set[Cell] = set()

    def submit(self, tasks: Sequence[Task]) -> None:
        self._queue += tasks

    def collect(self, timeout: float) -> list[Finished]:
        if not self._queue:
            return []
        task = self._queue.popleft()
        if task[:2] in self._unwanted:
            return [(task, Attempt.cancelled())]
        return [(task, self._workload.evaluate(task))]

    def running(self) -> dict[Cell, float]:
        return {}

    def give_up(self, cells: Set[Cell]) -> None:
        self._unwanted = cells

    def cancel(self) -> None:
        self._queue.clear()

    def close(self) -> None:
        self.cancel()
        self._workload.target.close()
