"""What runs in Ray's workers.

Each drives a `Worker` child, so time limits, crashes and clean-up are as on one machine.
"""

import os
import pickle
import shutil
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import ray

from racing._backends.mirror import Mirror
from racing._backends.packing import PackedTask
from racing._backends.ray.batching import SLICE_SECONDS, Report, Weight
from racing._backends.ray.depot import Depot, remove_depot
from racing._backends.ray.manifest import Manifest
from racing._backends.timing import Machine, probe_seconds
from racing._backends.worker import Worker
from racing._errors import InputError
from racing._evaluation import Attempt
from racing._targets.limits import Limits

_WATCH_SECONDS = 0.5
_GRACE_SECONDS = 0.05
_SHUTDOWN_SECONDS = 1.0
_LEAST_WEIGHT = 50 * 10**6
_GROWTH_WORTH_TELLING = 1.1


class Cargo(NamedTuple):
    """What Ray fetches once for each node. The buffers stay in its shared memory until needed."""

    workload: Any
    manifest: Any
    parcels: list[ray.ObjectRef]
    limits: tuple
    cpus: float


def inspect(run: str, cargo: tuple, is_timed: bool) -> Iterator[tuple[Machine, float] | None]:
    """Unpack the files on this node, and raise InputError if the run cannot work here.

    Where costs are times, the answer is the machine and how long it takes for the probe.
    """
    probed = (Machine.here(), probe_seconds()) if is_timed else None
    _seat(run, cargo)
    yield probed


def vacate(run: str, cargo: None) -> Iterator[None]:
    """Remove the files from this node, which makes each of its seats end its worker."""
    remove_depot(_depot_name(run))
    yield None


def evaluate(run: str, cargo: tuple, tasks: list[PackedTask]) -> Iterator[Report | Weight]:
    """Run tasks for one slice of time. If it ends during a long one, hand the rest back at once.

    They stay packed, since only the child can import the classes that a config may hold.
    """
    seat = _seat(run, cargo)
    shift = _Shift(seat, deque(tasks))
    try:
        shift.start()
        if not shift.done.wait(SLICE_SECONDS):
            shift.start_no_more()
            is_long = not shift.done.wait(_GRACE_SECONDS)
            if is_long and (report := shift.interim_report()):
                yield report
        told, pause = _LEAST_WEIGHT, _GRACE_SECONDS
        while not shift.done.wait(pause):  # Ray can cancel us only between two waits
            pause = min(2 * pause, _WATCH_SECONDS)
            # If Ray kills us for lack of memory, the driver must know by then who has it.
            if (held := seat.worker.weigh()) > _GROWTH_WORTH_TELLING * told:
                told = held
                yield Weight(held)
    finally:
        # An idle worker would hold on to the memory of a GPU that Ray has given to another.
        if not shift.done.is_set() or seat.has_accelerator:
            seat.replace_worker()
    yield shift.last_report()


class _Seat:
    """This process's part in a run. It lasts from one Ray task to the next."""

    def __init__(self, run: str, cargo: Cargo) -> None:
        self._depot = Depot(_depot_name(run))
        self._depot.fill(ray.get(parcel) for parcel in cargo.parcels)
        manifest: Manifest = pickle.loads(cargo.manifest)
        self.mirror = replace(manifest.mirror, root=self._depot.root if cargo.parcels else "")
        _check(manifest, self.mirror)
        self._arguments = (cargo.workload, Limits(*cargo.limits), cargo.cpus, self.mirror)
        self.worker = Worker(*self._arguments)
        self.in_use = threading.Lock()
        threading.Thread(target=self._leave_after, args=(run,), daemon=True).start()

    @property
    def has_accelerator(self) -> bool:
        return any(ray.get_runtime_context().get_accelerator_ids().values())

    def replace_worker(self) -> None:
        self.worker.close()
        with self.in_use:
            self.worker.release()
            self.worker = Worker(*self._arguments)

    def _leave_after(self, run: str) -> None:
        """Ray's worker outlives the run if the connection does, as in a notebook."""
        while self._depot.folder.exists():
            time.sleep(_WATCH_SECONDS)
        _seats.pop(run, None)
        self.replace_worker()
        self._depot.leave()


_seats: dict[str, _Seat] = {}


def _seat(run: str, cargo: tuple) -> _Seat:
    return _seats.get(run) or _seats.setdefault(run, _Seat(run, Cargo(*cargo)))


def _depot_name(run: str) -> str:
    return f"{run}-{ray.get_runtime_context().get_node_id()[:8]}"


def _check(manifest: Manifest, mirror: Mirror) -> None:
    if manifest.program and not shutil.which(manifest.program):
        raise InputError(
            f"There is no program {manifest.program} on the PATH. Install it there, or put it "
            f"beside the spec and write ./{manifest.program}, so that it is shipped."
        )
    missing = [path for path in manifest.required if not os.path.exists(mirror.locate(path))]  # noqa: PTH110
    if missing:
        more = f" and {len(missing) - 5:,} more" if len(missing) > 5 else ""
        advice = (
            "Put it there, or if it can be copied, list it under `ship`."
            if mirror.root
            else "With `ship: false` each node must see it at that path. Mount it, or ship it."
        )
        raise InputError(f"It cannot see {', '.join(missing[:5])}{more}. {advice}")


class _Shift(threading.Thread):
    """Works through a batch, while the task's own thread watches the time."""

    def __init__(self, seat: _Seat, tasks: deque[PackedTask]) -> None:
        super().__init__(daemon=True)
        self.done = threading.Event()
        self._seat, self._worker, self._tasks = seat, seat.worker, tasks
        self._attempts: list[Attempt] = []
        self._error: Exception | None = None
        self._lock = threading.Lock()
        self._seconds = 0.0

    def run(self) -> None:
        try:
            with self._seat.in_use:
                while self._tasks and not self._worker.is_closed:
                    attempt = self._attempt(self._tasks[0])
                    with self._lock:
                        self._tasks.popleft()
                        self._attempts.append(attempt)
                        self._seconds += self._worker.last_seconds
        except InputError as error:
            self._error = InputError(self._seat.mirror.unlocate(str(error)))
        except Exception as error:
            self._error = error
        finally:
            self.done.set()

    def start_no_more(self) -> None:
        """Keep only the task that is running."""
        with self._lock:
            while len(self._tasks) > 1:
                self._tasks.pop()

    def interim_report(self) -> Report | None:
        with self._lock:
            return self._report(goes_on=True) if self._tasks else None

    def last_report(self) -> Report:
        if self._error:
            raise self._error
        return self._report(goes_on=False)

    def _attempt(self, task: PackedTask) -> Attempt:
        attempt = self._worker.run_packed(task)
        status = (attempt.extras or {}).get("exit_status")
        if status in (-signal.SIGTERM, -signal.SIGKILL) and not self._worker.is_closed:
            # A node that is being shut down may lose the solver first. If we follow it, the
            # evaluation is run again elsewhere, and not held against its config.
            time.sleep(_SHUTDOWN_SECONDS)
        return self._seat.mirror.as_at_home(attempt)

    def _report(self, *, goes_on: bool) -> Report:
        report = Report(self._attempts, self._seconds, goes_on)
        self._attempts, self._seconds = [], 0.0
        return report
