"""A backend on a virtual clock, for the real controller and engine to drive."""

import heapq
import math
import time
from collections import deque
from collections.abc import Callable, Sequence, Set

from racing._backends.protocol import Finished
from racing._evaluation import Attempt, Cell, Task

# What a Ray task costs the driver, and its slot: bare tasks come to about 1,000 a second.
TASK_SECONDS = 0.001
_LEAST_STEP = 0.002
"""A wait may last this share of the time so far, so that hours of waiting pass quickly."""
_STOP_SECONDS = 0.25
"""Ray's worker looks for a cancellation twice a second."""


class VirtualCluster:
    """Slots take tasks in order, and `evaluate` says how each ends and how long it takes.

    The controller's time on the `cpu_clock` passes on the virtual one too, while the workers go on.
    """

    def __init__(
        self,
        evaluate: Callable[[Task], Attempt],
        slots: int,
        cpu_clock: Callable[[], float] = time.process_time,
    ) -> None:
        self.slots, self.controller_seconds = slots, 0.0
        self.started: list[Task] = []
        self._evaluate, self._cpu_clock = evaluate, cpu_clock
        self._now, self._left_at = 0.0, cpu_clock()
        self._queue: deque[Task] = deque()
        self._running: dict[Cell, tuple[float, float, Task, Attempt]] = {}
        self._ends: list[tuple[float, Cell]] = []
        self._finished: list[Finished] = []
        self._unwanted: Set[Cell] = set()

    def now(self) -> float:
        return self._now + self._cpu_clock() - self._left_at

    def submit(self, tasks: Sequence[Task]) -> None:
        self._catch_up(TASK_SECONDS * len(tasks))
        self._queue += tasks
        self._fill()
        self._left_at = self._cpu_clock()

    def collect(self, timeout: float) -> list[Finished]:
        self._catch_up()
        if not self._finished:
            if not self._running:
                raise RuntimeError("The controller waits, and nothing is running.")
            patience = max(timeout, _LEAST_STEP * self._now)
            self._run_until(min(self._ends[0][0], self._now + patience))
        finished, self._finished = self._finished, []
        self._left_at = self._cpu_clock()
        return finished

    def running(self) -> dict[Cell, float]:
        return {cell: self._now - began for cell, (began, *_) in self._running.items()}

    def give_up(self, cells: Set[Cell]) -> None:
        if not cells and not self._unwanted:
            return
        self._catch_up()
        self._unwanted, stop = cells, self._now + _STOP_SECONDS
        for cell in self._running.keys() & cells:
            began, end, task, _ = self._running[cell]
            if stop < end:
                self._begin(task, Attempt.cancelled(stop - began), began, stop)
        self._left_at = self._cpu_clock()

    def cancel(self) -> None:
        for each in (self._queue, self._running, self._ends, self._finished):
            each.clear()

    close = cancel

    def _catch_up(self, for_ray: float = 0.0) -> None:
        spent = self._cpu_clock() - self._left_at + for_ray
        self.controller_seconds += spent
        self._run_until(self._now + spent)

    def _run_until(self, moment: float) -> None:
        while self._ends and self._ends[0][0] <= moment:
            self._now, cell = heapq.heappop(self._ends)
            if self._running.get(cell, (0, math.nan))[1] == self._now:  # or it was stopped sooner
                self._finished.append(self._running.pop(cell)[2:])
                self._fill()
        self._now = moment

    def _fill(self) -> None:
        while self._queue and len(self._running) < self.slots:
            task = self._queue.popleft()
            if task[:2] in self._unwanted:
                self._finished.append((task, Attempt.cancelled()))
                continue
            self.started.append(task)
            attempt = self._evaluate(task)
            self._begin(task, attempt, self._now, self._now + TASK_SECONDS + attempt.seconds)

    def _begin(self, task: Task, attempt: Attempt, began: float, end: float) -> None:
        self._running[task[:2]] = (began, end, task, attempt)
        heapq.heappush(self._ends, (end, task[:2]))
