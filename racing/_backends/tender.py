"""The thread that feeds one local worker."""

import threading
import time
from collections.abc import Set
from queue import SimpleQueue

from racing._backends.protocol import Finished
from racing._backends.worker import Worker
from racing._errors import RunError
from racing._evaluation import Attempt, Cell, Task


class Tender(threading.Thread):
    """It runs tasks until it is given None. It skips those whose cells are `unwanted`."""

    def __init__(
        self,
        worker: Worker,
        tasks: SimpleQueue[Task | None],
        finished: SimpleQueue[Finished | Exception],
    ) -> None:
        super().__init__(daemon=True)
        self.worker, self._tasks, self._finished = worker, tasks, finished
        self.unwanted: Set[Cell] = set()
        self._current: tuple[Cell, float] | None = None
        self._was_stopped = self._was_killed = False
        self._lock = threading.Lock()
        """So that a kill cannot hit the next task."""

    def run(self) -> None:
        try:
            while (task := self._tasks.get()) is not None:
                is_unwanted = task[:2] in self.unwanted
                attempt = Attempt.cancelled() if is_unwanted else self._attempt(task)
                self._finished.put((task, attempt))
        except OSError as error:
            problem = f"A worker could not be started: {error}. Try fewer workers."
            self._finished.put(RunError(problem))
        except Exception as error:
            self._finished.put(error)

    def running(self) -> tuple[Cell, float] | None:
        """The task's cell, and its seconds so far, which leave out the start of the worker."""
        current = self._current
        if current is None or not self.worker.ready_at:
            return None
        return current[0], time.perf_counter() - max(current[1], self.worker.ready_at)

    def stop_if_unwanted(self, *, is_command: bool) -> None:
        """A function takes its worker with it, so it first gets as long as a new one would need."""
        with self._lock:
            cell, seconds = self.running() or (None, 0.0)
            if cell in self.unwanted and is_command:
                self._was_stopped = True
                self.worker.kill_command()
            elif cell in self.unwanted and seconds > self.worker.start_seconds:
                self._was_stopped = self._was_killed = True
                self.worker.kill()

    def _attempt(self, task: Task) -> Attempt:
        self._current = (task[:2], time.perf_counter())
        attempt = self.worker.run(task)
        with self._lock:
            self._current = None
        if not self._was_stopped:
            return attempt
        if self._was_killed:
            self.worker.release()
        self._was_stopped = self._was_killed = False
        # Whatever a solver printed while its processes were being killed is no result.
        return Attempt.cancelled(self.worker.last_seconds)
