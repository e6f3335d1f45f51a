"""A target that is a Python function."""

import contextlib
import inspect
import tempfile
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from racing._errors import InputError
from racing._evaluation import Attempt, Context, Instance, Outcome, Task, copy_config
from racing._targets.reference import Reference, user_traceback
from racing._targets.returned import attempt_from


@dataclass
class PythonTarget:
    """Called as `function(config, instance, seed)`, in the folder `cwd` if there is one."""

    source: Callable[..., Any] | Reference
    kill_after: float | None = None
    cost_is_time: bool = False
    cwd: Path | None = None
    cutoff: float | None = None
    _function: Any = field(default=None, init=False)
    _wants_context: bool = field(default=False, init=False)

    def prepare(self) -> None:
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
        config = copy_config(task.config)
        start = time.perf_counter()
        try:
            with self._in_folder():
                returned = self._call(task.cap or self.cutoff, config, instance.value, task.seed)
        except (Exception, SystemExit) as error:
            summary = traceback.format_exception_only(error)[-1].strip()[:500]
            seconds = time.perf_counter() - start
            return Attempt.failure(
                "failed", seconds, f"The target raised {summary}", output=user_traceback(error)
            )
        seconds = time.perf_counter() - start
        if self.kill_after is not None and seconds > self.kill_after:
            return Attempt.timed_out(seconds, self.kill_after)
        if self.cost_is_time:
            outcome = returned if isinstance(returned, Outcome) else Outcome(0)
            cost = seconds if outcome.seconds is None else outcome.seconds
            returned = Outcome(cost, seconds=cost, metrics=outcome.metrics)
        return attempt_from(returned, seconds)

    def close(self) -> None:
        pass

    def _call(self, cap: float | None, *arguments: Any) -> Any:
        if not self._wants_context:
            return self._function(*arguments)
        with tempfile.TemporaryDirectory(prefix="racing-", ignore_cleanup_errors=True) as scratch:
            return self._function(*arguments, context=Context(self.kill_after, Path(scratch), cap))

    def _in_folder(self) -> contextlib.AbstractContextManager:
        return contextlib.chdir(self.cwd) if self.cwd else contextlib.nullcontext()
