"""The queue. The tickets in the run folders are its only record."""

import logging
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from racing._run_folder import LOG_NAME
from racing._service import processes
from racing._service.folders import run_folders
from racing._service.job import STOP_SECONDS
from racing._service.refusal import RefusalError
from racing._service.tickets import Ticket, queued_ticket, write_ticket
from racing._targets.output import describe_exit, tail

MOST_WAITING = 100
_MOST_DEATHS = 3
_TICK_SECONDS = 0.25


class Scheduler:
    """Starts queued runs in order while it is open, and interrupts them when it closes."""

    def __init__(self, root: Path, *, max_runs: int, workers: int | None, ray: str | None) -> None:
        self._root, self._max_runs, self._workers, self._ray = root, max_runs, workers, ray
        tickets = {folder: queued_ticket(folder) for folder in run_folders(root).values()}
        times = {folder: ticket.queued_at for folder, ticket in tickets.items() if ticket}
        self._queue = sorted(times, key=times.__getitem__)
        """Those that have started stay in it until they end."""
        self._jobs: dict[Path, subprocess.Popen] = {}
        self._deaths: Counter[Path] = Counter()
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._tick_regularly, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        self._thread.join()
        inherited = [each for each in self._queue if each not in self._jobs]
        inherited = [each for each in inherited if processes.has_job(each)]
        stopping = [*self._jobs, *filter(processes.interrupt_writer, inherited)]
        for job in self._jobs.values():
            job.terminate()
        deadline = time.monotonic() + STOP_SECONDS
        while any(map(processes.has_job, stopping)) and time.monotonic() < deadline:
            time.sleep(0.05)
        for job in self._jobs.values():
            job.kill()
            job.wait()

    @contextmanager
    def admitting(self) -> Iterator[None]:
        """Keep a place in the queue, for `enqueue`."""
        with self._lock:
            self._advance()
            if sum(not processes.has_job(each) for each in self._queue) >= MOST_WAITING:
                raise RefusalError(
                    429, f"The queue is at its limit of {MOST_WAITING} runs. Wait, or cancel one."
                )
            yield
            self._advance()

    def enqueue(self, folder: Path, budget: dict[str, float] | None) -> None:
        write_ticket(folder, Ticket("queued", time.time(), budget))
        self._deaths.pop(folder, None)
        self._queue = [*(each for each in self._queue if each != folder), folder]

    def withdraw(self, folder: Path) -> None:
        """A job that has started sees this in its ticket."""
        with self._lock:
            ticket = queued_ticket(folder) or Ticket("queued", time.time())
            write_ticket(folder, replace(ticket, state="cancelled"))

    def _tick_regularly(self) -> None:
        while not self._closing.wait(_TICK_SECONDS):
            with self._lock:
                self._advance()

    def _advance(self) -> None:
        for folder, job in list(self._jobs.items()):
            if (status := job.poll()) is not None:
                del self._jobs[folder]
                self._note_exit(folder, status)
        active = {*self._jobs, *filter(processes.has_job, self._queue)}
        self._queue = [each for each in self._queue if each in active or queued_ticket(each)]
        for folder in list(self._queue):
            if len(active) >= self._max_runs:
                break
            if folder not in active and not processes.is_running(folder) and self._start(folder):
                active.add(folder)

    def _start(self, folder: Path) -> bool:
        try:
            self._jobs[folder] = processes.start_job(folder, self._root, self._workers, self._ray)
        except BlockingIOError:
            pass  # another service on this folder was quicker
        except OSError as error:
            self._give_up(folder, f"The run's process could not be started: {error}.")
            return False
        return True

    def _note_exit(self, folder: Path, status: int) -> None:
        """A job that leaves its ticket queued was killed or has crashed, and is started again."""
        if not queued_ticket(folder):
            return
        self._deaths[folder] += 1
        if self._deaths[folder] >= _MOST_DEATHS:
            output = ""
            with suppress(OSError), (folder / LOG_NAME).open("rb") as log:
                output = tail(log)
            error = f"The run's process ended early {_MOST_DEATHS} times. The last time it"
            self._give_up(folder, f"{error} {describe_exit(status)}.\n{output}".rstrip())

    def _give_up(self, folder: Path, error: str) -> None:
        self._queue = [each for each in self._queue if each != folder]
        try:
            if ticket := queued_ticket(folder):
                write_ticket(folder, replace(ticket, state="failed", error=error))
        except OSError as cause:
            logging.getLogger("racing").error(
                f"{folder}: {error} It waits for the next start of the service, since {cause}."
            )
