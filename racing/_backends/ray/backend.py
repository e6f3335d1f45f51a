"""The driver's side: it keeps Ray's own queue filled with batches, and Ray places them."""

import os
import pickle
import secrets
import time
from collections.abc import Callable, Sequence, Set
from contextlib import ExitStack
from dataclasses import astuple, replace
from itertools import islice
from typing import Any

import ray
from ray import exceptions

from racing._backends.packing import pack
from racing._backends.protocol import Finished, Workload
from racing._backends.ray import connection
from racing._backends.ray.batch import Batch, streams_to_stop
from racing._backends.ray.batching import Backlog, Weight
from racing._backends.ray.calls import Calls
from racing._backends.ray.census import Census, Node
from racing._backends.ray.manifest import manifest_of
from racing._backends.ray.node import Cargo
from racing._backends.ray.parcels import pack_files
from racing._backends.ray.pressure import Pressure, is_to_blame
from racing._backends.ray.stopper import Stopper
from racing._backends.timing import TimingWatch
from racing._errors import InputError, RunError
from racing._evaluation import Attempt, Cell, Task
from racing._targets.memory import describe_bytes

# What waits in Ray's queue feeds the workers while the controller decides, and is the demand that
# the autoscaler sees.
_BATCHES_A_SLOT = 8
_LEAST_BATCHES = 256
_INSPECTION_SECONDS = 60
_REMINDER_SECONDS = 60
_CLOSING_SECONDS = 5
_HEAD_SILENCE_SECONDS = 30  # at 60, Ray ends this process without a word
_LOST_NODE = (exceptions.NodeDiedError, exceptions.LocalRayletDiedError, exceptions.ObjectLostError)
_LOST_WORKER = (
    exceptions.WorkerCrashedError,
    exceptions.OutOfMemoryError,
    exceptions.TaskCancelledError,
)


class RayBackend:
    """Uses this process's Ray, or joins the one at `address` or RAY_ADDRESS, or starts one here.

    At most `workers` evaluations run at once.
    """

    def __init__(
        self,
        workload: Workload,
        address: str | None,
        workers: int | None,
        notice: Callable[[str], None],
    ) -> None:
        self._workers, self._notice = workers, notice
        self._backlog = Backlog()
        self._batches: dict[Any, Batch] = {}
        self._unwanted: Set[Cell] = set()
        self._cancelled: list[Task] = []
        self._pressure, self._stopper = Pressure(), Stopper()
        self._inspections: dict[Any, Node] = {}
        self._timing = workload.clock and TimingWatch(workload.clock, workload.cpus, notice)
        self._inspected: set[str] = set()
        self._announced: tuple[int | None, float] = (None, 0.0)
        self._error: Exception | None = None
        if address in (None, "auto"):
            address = os.environ.get("RAY_ADDRESS") or address
        starts_here = address in (None, "local") and not ray.is_initialized()
        packed = pack(workload, "The target or an instance")
        manifest = manifest_of(replace(workload, ship=False) if starts_here else workload)
        needs = {"CPU": workload.cpus, **workload.needs}
        with ExitStack() as stack:
            if not ray.is_initialized():
                stack.callback(ray.shutdown)
                if address and not starts_here:
                    connection.join(address)
                else:
                    connection.start_here(
                        workers * workload.cpus if workers else workload.local_cpus
                    )
            self._census = Census(needs)
            stack.callback(self._census.stop)
            if starts_here and not self.slots:
                raise InputError(f"This machine is too small. {self._census.describe_shortage()}")
            self._cap = None if starts_here and self._census.slots == workers else workers
            cargo = Cargo(
                pickle.PickleBuffer(packed),
                pickle.PickleBuffer(pickle.dumps(manifest)),
                [ray.put(parcel) for parcel in pack_files(manifest.entries)],
                astuple(workload.target.worker_limits),
                workload.cpus,
            )
            self._calls = Calls(secrets.token_hex(8), cargo, needs)
            stack.callback(self._vacate)
            self._inspect_first_nodes()
            self._exits = stack.pop_all()

    @property
    def slots(self) -> int:
        return min(self._census.slots, self._workers or self._census.slots)

    def submit(self, tasks: Sequence[Task]) -> None:
        self._backlog.add(tasks)
        if self._unwanted:
            self._cancelled += self._backlog.remove(self._unwanted)
        avoided = self._pressure.avoided
        if self._leaves_no_node(avoided):
            return
        most = self._cap or max(_BATCHES_A_SLOT * self.slots, _LEAST_BATCHES)
        size = self._backlog.batch_size(self.slots)
        while self._backlog and len(self._batches) < most:
            batch = Batch(self._backlog.take(size), avoided)
            self._batches[self._calls.evaluate(batch.tasks, avoided)] = batch

    def collect(self, timeout: float) -> list[Finished]:
        if self._error:
            raise self._error
        self._follow_the_cluster()
        self._take_back_the_stranded()
        self._stopper.insist()
        # Ray starts tasks in order, so only the oldest can have news, and looking is not free.
        streams = [*self._inspections, *islice(self._batches, 2 * self.slots + 64)]
        finished = [(task, Attempt.cancelled()) for task in self._cancelled]
        self._cancelled = []
        for stream in _with_news(streams, 0 if finished else timeout):
            try:
                if stream in self._inspections:
                    self._read_inspection(stream)
                else:
                    finished += self._read_batch(stream)
            except (InputError, RunError) as error:
                if not finished:
                    raise
                self._error = error  # it can wait until the finished work has been stored
                return finished
        for stream in reversed([*streams_to_stop(self._batches, self._unwanted, self.slots)]):
            batch = self._batches.pop(stream)
            self._stopper.stop(stream)
            finished.append((batch.tasks[0], Attempt.cancelled(batch.seconds)))
        self.submit(())
        return finished

    def running(self) -> dict[Cell, float]:
        return {each.tasks[0][:2]: each.seconds for each in self._batches.values() if each.seconds}

    def give_up(self, cells: Set[Cell]) -> None:
        self._unwanted = cells

    def cancel(self) -> None:
        self._backlog.clear()
        self._cancelled.clear()
        while self._batches:  # the newest first, so that none of them starts
            self._stopper.stop(self._batches.popitem()[0])

    def close(self) -> None:
        self._exits.close()

    def _read_batch(self, stream: Any) -> list[Finished]:
        batch = self._batches[stream]
        try:
            answer = _next_answer(stream)
        except (*_LOST_NODE, *_LOST_WORKER) as error:
            return self._lose(self._batches.pop(stream), error)
        if isinstance(answer, Weight):
            batch.held = answer.held
            return []
        finished, batch.tasks = self._backlog.settle(batch.tasks, answer)
        if batch.tasks:
            batch.note_that_it_goes_on()
        else:
            del self._batches[stream]
        return finished

    def _lose(self, batch: Batch, error: Exception) -> list[Finished]:
        text = str(error)
        node = next((each for each in self._census.nodes if each.id in text), None)
        if not (isinstance(error, exceptions.OutOfMemoryError) and node):
            lost = "node" if isinstance(error, _LOST_NODE) else "worker"
            cause = f"Ray's {lost} died each time that it ran this evaluation: {text[:1_000]}"
            return self._backlog.lose(batch.tasks, lost, cause)
        if is_to_blame(batch.held, node.resources.get("memory", 0), self._census.slots_on(node)):
            cause = (
                f"Its node ran out of memory each time, and it held {describe_bytes(batch.held)}. "
                "If the target needs that much, reserve it with `resources: {memory: ...}`."
            )
            return self._backlog.lose(batch.tasks, "memory", cause)
        self._backlog.give_back(batch.tasks)
        if seconds := self._pressure.pause(node.id):
            self._notice(
                f"The node {node.name} is out of memory, so it gets no new work for {seconds:g} s. "
                "The evaluations that Ray stopped there will run again."
            )
        return []

    def _leaves_no_node(self, avoided: frozenset[str]) -> bool:
        return bool(avoided) and all(node.id in avoided for node in self._census.nodes)

    def _take_back_the_stranded(self) -> None:
        """Ray would hold a batch for ever once all the nodes that it may run on have left."""
        if self._pressure.was_felt:
            for stream, batch in reversed([*self._batches.items()]):
                if self._leaves_no_node(batch.avoided):
                    self._stopper.stop(stream)
                    self._backlog.give_back(self._batches.pop(stream).tasks)

    def _inspect_first_nodes(self) -> None:
        """A node that is slower than this is still checked, before it evaluates anything."""
        deadline = time.monotonic() + _INSPECTION_SECONDS
        self._follow_the_cluster()
        while self._inspections and time.monotonic() < deadline:
            self.collect(1)

    def _read_inspection(self, stream: Any) -> None:
        node = self._inspections.pop(stream)
        try:
            probed = _next_answer(stream)
        except (*_LOST_NODE, *_LOST_WORKER, exceptions.TaskUnschedulableError):
            return  # the node has left, or else each of its workers makes the same check
        if self._timing:
            machine, seconds = probed
            self._timing.add(machine, seconds, min(self._census.slots_on(node), self.slots))

    def _follow_the_cluster(self) -> None:
        if self._census.silent_seconds > _HEAD_SILENCE_SECONDS:
            raise RunError(
                f"Ray's head has not answered for {_HEAD_SILENCE_SECONDS} s. Finished work is in "
                "the run folder. Start the cluster again, and the same command resumes the run."
            )
        for node in self._census.nodes:
            if node.id not in self._inspected:
                self._inspected.add(node.id)
                self._inspections[self._calls.inspect(node, is_timed=bool(self._timing))] = node
        slots, (announced, when) = self.slots, self._announced
        if slots == announced and (slots or time.monotonic() - when < _REMINDER_SECONDS):
            return
        self._announced = (slots, time.monotonic())
        if not slots:
            self._notice(f"Waiting for a node to join. {self._census.describe_shortage()}")
        elif announced is not None:
            self._notice(f"The cluster can now run {slots:,} at once.")

    def _vacate(self) -> None:
        if self._census.silent_seconds < _CLOSING_SECONDS:
            self.cancel()
            visits = [self._calls.vacate(node).completed() for node in self._census.nodes]
            if visits:
                ray.wait(visits, num_returns=len(visits), timeout=_CLOSING_SECONDS)


def _with_news(streams: list[Any], timeout: float) -> list[Any]:
    if not streams:
        time.sleep(timeout)
        return []
    ready, _ = ray.wait(streams, num_returns=len(streams), timeout=0)
    return ready or ray.wait(streams, timeout=timeout)[0]


def _next_answer(stream: Any) -> Any:
    """Raises Ray's own error if the worker or node was lost."""
    try:
        answer = ray.get(next(stream))
    except StopIteration:  # the stream of a task that somebody else has cancelled
        raise exceptions.TaskCancelledError from None
    except (*_LOST_NODE, *_LOST_WORKER, exceptions.TaskUnschedulableError):
        raise
    except exceptions.RayError as error:
        raise RunError(f"Ray could not run an evaluation: {error}") from None
    if isinstance(answer, str):
        raise InputError(answer)
    return answer
