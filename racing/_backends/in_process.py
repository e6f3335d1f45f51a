"""The backend without workers, for debuggers and for targets that cannot be sent anywhere."""

from collections import deque
from collections.abc import Sequence

from racing._backends.protocol import Finished, Workload
from racing._evaluation import Task


class InProcessBackend:
    """It cannot kill a Python function: one that overran its limit is a time-out once it ends."""

    slots = 1

    def __init__(self, workload: Workload) -> None:
        workload.target.prepare()
        self._workload = workload
        self._queue: deque[Task] = deque()

    def submit(self, tasks: Sequence[Task]) -> None:
        self._queue += tasks

    def collect(self, timeout: float) -> list[Finished]:
        if not self._queue:
            return []
        task = self._queue.popleft()
        return [(task, self._workload.evaluate(task))]

    def cancel(self) -> None:
        self._queue.clear()

    def close(self) -> None:
        self.cancel()
        self._workload.target.close()
