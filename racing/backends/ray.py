"""The backend that runs evaluations as Ray tasks."""

import logging
import os
import time
from collections import deque
from collections.abc import Sequence
from typing import Any

import ray

from racing.backends.protocol import Finished, Workload, pack
from racing.backends.worker import Worker
from racing.errors import InputError, RunError
from racing.evaluation import Attempt, Task

_workers: dict[str, Worker] = {}


def _evaluate(
    run: str, workload: list[Any], kill_after: float | None, cpus: float, task: Task
) -> Any:
    """In a child of Ray's worker, so that time limits and crashes work as they do locally."""
    if run not in _workers:
        while _workers:
            _workers.popitem()[1].release()
        _workers[run] = Worker(ray.get(workload[0]), kill_after, cpus)
    try:
        return _workers[run].run(task)
    except InputError as error:
        return error


class RayBackend:
    """Joins the cluster at `address`, or else starts one here with `workers` processors."""

    def __init__(self, workload: Workload, address: str | None, workers: int | None) -> None:
        packed = pack(workload, "The target or an instance")
        self._owns_connection = not ray.is_initialized()
        if self._owns_connection:
            _connect(address, workers and int(workers * max(workload.cpus, 1)))
        self._workload = workload
        self._stored = ray.put(packed)
        self._remote = ray.remote(num_cpus=workload.cpus, max_retries=0)(_evaluate)
        self._queue: deque[Task] = deque()
        self._running: dict[Any, Task] = {}
        self.slots = max(int(ray.cluster_resources().get("CPU", 0) / workload.cpus), 1)

    def submit(self, tasks: Sequence[Task]) -> None:
        self._queue += tasks
        workload = self._workload
        while self._queue and len(self._running) < 4 * self.slots:
            task = self._queue.popleft()
            arguments = (
                self._stored.hex(),
                [self._stored],
                workload.target.kill_after,
                workload.cpus,
            )
            self._running[self._remote.remote(*arguments, task)] = task

    def collect(self, timeout: float) -> list[Finished]:
        if not self._running:
            time.sleep(timeout)
            return []
        ready, _ = ray.wait(list(self._running), timeout=timeout)
        finished = [(self._running.pop(reference), _attempt(reference)) for reference in ready]
        self.submit(())
        return finished

    def cancel(self) -> None:
        self._queue.clear()
        for reference in self._running:
            ray.cancel(reference, force=True)
        self._running.clear()

    def close(self) -> None:
        self.cancel()
        if self._owns_connection:
            ray.shutdown()


def _attempt(reference: Any) -> Attempt:
    try:
        answer = ray.get(reference)
    except ray.exceptions.RayError as error:
        return Attempt.failure("crashed", 0.0, f"Ray lost the evaluation: {error}")
    if isinstance(answer, InputError):
        raise answer
    return answer


def _connect(address: str | None, cpus: int | None) -> None:
    os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
    local = {} if address else {"num_cpus": cpus, "include_dashboard": False}
    try:
        ray.init(address or "local", logging_level=logging.ERROR, log_to_driver=False, **local)  # type: ignore[arg-type]
    except (ConnectionError, ValueError, RuntimeError) as error:
        raise RunError(f"Could not reach Ray at {address or 'this machine'}: {error}") from None
