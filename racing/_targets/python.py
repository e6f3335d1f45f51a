"""A target that is a Python function."""

import contextlib
import inspect
import os
import tempfile
import traceback
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from racing._errors import InputError
from racing._evaluation import Attempt, Context, Instance, Outcome, Task, copy_config
from racing._targets.interruption import CapReached, call_until
from racing._targets.limits import Deadline, Limits
from racing._targets.process_tree import kill_processes
from racing._targets.reference import Reference, user_traceback
from racing._targets.returned import attempt_from, reported
from racing._targets.tree_clock import TreeClock


@dataclass
class PythonTarget:
    """Called as `function(config, instance, seed)`, in the folder `cwd` if there is one.

    It must give the `metrics` that the spec names.
    """

    source: Callable[..., Any] | Reference
    limits: Limits = field(default_factory=Limits)
    cwd: Path | None = None
    metrics: tuple[str, ...] = ()
    _function: Any = field(default=None, init=False)
    _wants_context: bool = field(default=False, init=False)
    _tree: TreeClock = field(init=False, repr=False, compare=False)

    @property
    def worker_limits(self) -> Limits:
        return self.limits

    def prepare(self) -> None:
        self._tree = TreeClock(os.getpid())
        if self.limits.clock:  # the first reading imports psutil and examines every process
            self._tree.restart()
        with self._in_folder():
            self._function = (
                self.source.load() if isinstance(self.source, Reference) else self.source
            )
        try:
            signature = inspect.signature(self._function)
        except (TypeError, ValueError):  # some compiled functions do not tell
            return
        context = signature.parameters.get("context")
        self._wants_context = context is not None and context.kind is context.KEYWORD_ONLY
        try:
            signature.bind(None, None, None, **({"context": None} if self._wants_context else {}))
        except TypeError:
            raise InputError(
                f"The target must take (config, instance, seed), but it takes {signature}."
            ) from None

    def evaluate(self, task: Task, instance: Instance) -> Attempt:
        arguments = (copy_config(task.config), instance.value, task.seed)
        deadline = Deadline(self.limits, task.cap, self._tree.seconds)
        try:
            with self._in_folder(), self._context(task) as keywords:
                returned, seconds, spent = self._measure(
                    lambda: self._function(*arguments, **keywords), task, deadline
                )
        except CapReached:
            return deadline.missed(deadline.elapsed)
        except (Exception, SystemExit) as error:
            return self._failure(error, task, deadline.elapsed)
        if self.limits.is_past_its_cap(task.cap, spent):
            return self.limits.stopped(task.cap, seconds)
        if self.limits.timeout is not None and spent > self.limits.timeout:
            return Attempt.timed_out(seconds, self.limits.timeout)
        if self.limits.measures_the_cost:
            given = returned if self.metrics and isinstance(returned, Mapping) else {}
            outcome = returned if isinstance(returned, Outcome) else Outcome(0, metrics=given)
            cost = spent if outcome.seconds is None else outcome.seconds
            returned = Outcome(cost, seconds=outcome.seconds, metrics=outcome.metrics)
        attempt = attempt_from(returned, seconds, self.metrics)
        has_stopped = self.limits.has_reported_its_cap(
            task.cap, reported(returned, self.limits.resource)
        )
        if attempt.has_failed and (has_stopped or self._gave_up(task, seconds)):
            return self.limits.stopped(task.cap, seconds)
        return attempt

    def close(self) -> None:
        pass

    def _measure(
        self, call: Callable[[], Any], task: Task, deadline: Deadline
    ) -> tuple[Any, float, float]:
        """What the call returned, its seconds on the wall, and those that count against limits."""
        counts_cpu = self.limits.clock == "cpu-time"
        is_watched = counts_cpu or (self.limits.clock is not None and task.cap is not None)
        earlier = self._tree.others() if is_watched else {}

        def timed_call() -> tuple[Any, float]:
            deadline.restart()
            return call(), deadline.elapsed

        def kill_new_processes() -> None:
            while new := {pid: p for pid, p in self._tree.others().items() if pid not in earlier}:
                kill_processes(new.values())
                earlier.update(new)

        if counts_cpu:
            self._tree.restart()
        deadline.restart()
        returned, seconds = (
            call_until(deadline, timed_call, kill_new_processes) if is_watched else timed_call()
        )
        return returned, seconds, self._tree.seconds() if counts_cpu else seconds

    def _failure(self, error: BaseException, task: Task, seconds: float) -> Attempt:
        output = user_traceback(error)
        if self._gave_up(task, seconds):
            return self.limits.stopped(task.cap, seconds, output=output)
        summary = traceback.format_exception_only(error)[-1].strip()[:500]
        return Attempt.failure("failed", seconds, f"The target raised {summary}", output=output)

    def _gave_up(self, task: Task, seconds: float) -> bool:
        """As when it passes `context.cap` to `subprocess.run`, which then raises."""
        if task.cap is None or not self._wants_context:
            return False
        spent = self._tree.seconds() if self.limits.clock == "cpu-time" else seconds
        return self.limits.has_lasted_its_cap(task.cap, spent)

    @contextlib.contextmanager
    def _context(self, task: Task) -> Iterator[dict[str, Context]]:
        if not self._wants_context:
            yield {}
            return
        with tempfile.TemporaryDirectory(prefix="racing-", ignore_cleanup_errors=True) as scratch:
            cap = task.cap or self.limits.cutoff
            yield {"context": Context(self.limits.timeout, Path(scratch), cap)}

    def _in_folder(self) -> contextlib.AbstractContextManager:
        return contextlib.chdir(self.cwd) if self.cwd else contextlib.nullcontext()
