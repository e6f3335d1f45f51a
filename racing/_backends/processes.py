"""The default backend: worker processes on this machine."""

from collections.abc import Sequence, Set
from contextlib import suppress
from queue import Empty, SimpleQueue

from racing._backends.packing import pack
from racing._backends.protocol import Finished, Workload
from racing._backends.tender import Tender
from racing._backends.worker import Worker
from racing._evaluation import Cell, Task
from racing._targets.command import CommandTarget

_RETRY_SECONDS = 0.02


class ProcessBackend:
    """A thread tends each worker, so they are fed and timed while the controller is deciding."""

    def __init__(self, workload: Workload, workers: int | None = None) -> None:
        self.slots = workers or workload.local_workers
        self._workload = workload
        self._packed = pack(workload, "The target or an instance")
        self._is_command = isinstance(workload.target, CommandTarget)
        self._unwanted: Set[Cell] = set()
        self._resting: list[Worker] = []
        self._reset()

    def submit(self, tasks: Sequence[Task]) -> None:
        for task in tasks:
            self._tasks.put(task)
        self._unfinished += len(tasks)
        while len(self._tenders) < min(self.slots, self._unfinished):
            worker = self._resting.pop() if self._resting else self._new_worker()
            self._tenders.append(Tender(worker, self._tasks, self._finished))
            self._tenders[-1].unwanted = self._unwanted
            self._tenders[-1].start()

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

    def running(self) -> dict[Cell, float]:
        return dict(filter(None, (tender.running() for tender in self._tenders)))

    def give_up(self, cells: Set[Cell]) -> None:
        if cells or self._unwanted:
            self._unwanted = cells
            for tender in self._tenders:
                tender.unwanted = cells
                tender.stop_if_unwanted(is_command=self._is_command)

    def cancel(self) -> None:
        """A command's workers live on, and with them any server that an earlier call started."""
        if not self._is_command:
            self.close()
            return
        self._withdraw_tasks()
        while busy := [tender for tender in self._tenders if tender.is_alive()]:
            for tender in busy:  # again and again, since a command may be about to start
                tender.worker.kill_command()
            busy[0].join(_RETRY_SECONDS)
        self._resting += [tender.worker for tender in self._tenders]
        self._reset()

    def close(self) -> None:
        self._withdraw_tasks()
        workers = [*self._resting, *(tender.worker for tender in self._tenders)]
        for worker in workers:
            worker.close()
        for tender in self._tenders:
            tender.join()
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
        for _ in self._tenders:
            self._tasks.put(None)

    def _reset(self) -> None:
        self._tasks: SimpleQueue[Task | None] = SimpleQueue()
        self._finished: SimpleQueue[Finished | Exception] = SimpleQueue()
        self._tenders: list[Tender] = []
        self._unfinished = 0
