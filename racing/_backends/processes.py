"""The default backend: worker processes on this machine."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue

from racing._backends.packing import pack
from racing._backends.protocol import Finished, Workload
from racing._backends.worker import Worker
from racing._errors import RunError
from racing._evaluation import Task
from racing._targets.command import CommandTarget

_RETRY_SECONDS = 0.02


class ProcessBackend:
    """A thread tends each worker, so they are fed and timed while the controller is deciding."""

    def __init__(self, workload: Workload, workers: int | None = None) -> None:
        self.slots = workers or workload.local_workers
        self._workload = workload
        self._packed = pack(workload, "The target or an instance")
        self._resting: list[Worker] = []
        self._reset()

    def submit(self, tasks: Sequence[Task]) -> None:
        for task in tasks:
            self._tasks.put(task)
        self._unfinished += len(tasks)
        while len(self._workers) < min(self.slots, self._unfinished):
            worker = self._resting.pop() if self._resting else self._new_worker()
            thread = threading.Thread(
                target=_tend, args=(worker, self._tasks, self._finished), daemon=True
            )
            self._workers.append((worker, thread))
            thread.start()

    def collect(self, timeout: float) -> list[Finished]:
        try:
            items = [self._finished.get(timeout=timeout)]
        except Empty:
            return []
        items += [self._finished.get() for _ in range(self._finished.qsize())]
        finished = [item for item in items if not isinstance(item, Exception)]
        errors = [item for item in items if isinstance(item, Exception)]
        if errors and not finished:
            raise errors[0]
        for error in errors:  # it can wait until the finished work has been stored
            self._finished.put(error)
        self._unfinished -= len(finished)
        return finished

    def cancel(self) -> None:
        """A command's workers live on, and with them any server that an earlier call started."""
        if not isinstance(self._workload.target, CommandTarget):
            self.close()
            return
        self._withdraw_tasks()
        while busy := [(worker, thread) for worker, thread in self._workers if thread.is_alive()]:
            for worker, _ in busy:  # again and again, since a command may be about to start
                worker.kill_command()
            busy[0][1].join(_RETRY_SECONDS)
        self._resting += [worker for worker, _ in self._workers]
        self._reset()

    def close(self) -> None:
        self._withdraw_tasks()
        workers = [*self._resting, *(worker for worker, _ in self._workers)]
        for worker in workers:
            worker.close()
        for _, thread in self._workers:
            thread.join()
        for worker in workers:
            worker.release()
        self._resting = []
        self._reset()

    def _new_worker(self) -> Worker:
        return Worker(self._packed, self._workload.target.worker_limits, self._workload.cpus)

    def _withdraw_tasks(self) -> None:
        with suppress(Empty):
            while True:
                self._tasks.get_nowait()
        for _ in self._workers:
            self._tasks.put(None)

    def _reset(self) -> None:
        self._tasks: SimpleQueue[Task | None] = SimpleQueue()
        self._finished: SimpleQueue[Finished | Exception] = SimpleQueue()
        self._workers: list[tuple[Worker, threading.Thread]] = []
        self._unfinished = 0


def _tend(
    worker: Worker, tasks: SimpleQueue[Task | None], finished: SimpleQueue[Finished | Exception]
) -> None:
    try:
        while (task := tasks.get()) is not None:
            finished.put((task, worker.run(task)))
    except OSError as error:
        finished.put(RunError(f"A worker could not be started: {error}. Try fewer workers."))
    except Exception as error:
        finished.put(error)
