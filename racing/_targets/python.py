"""A target that is a Python function."""

import contextlib
import importlib
import inspect
import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from racing._errors import InputError, suggest
from racing._evaluation import Attempt, Context, Instance, Outcome, Task, copy_config
from racing._targets.output import TAIL_BYTES
from racing._targets.protocol import attempt_from


@dataclass(frozen=True)
class Reference:
    """`solver.py:solve` or `package.module:solve`, looked for from `folder`."""

    module: str
    function: str
    folder: Path

    @classmethod
    def parse(cls, text: str, folder: Path) -> "Reference":
        module, _, function = text.strip().rpartition(":")
        if not module or not function:
            raise InputError(f"{text!r} names no function. Write it like solver.py:solve.")
        reference = cls(module, function, folder)
        if module.endswith(".py") and reference.file is None:
            raise InputError(f"there is no file {module} in {folder}.")
        return reference

    @property
    def file(self) -> Path | None:
        """The module's file, if it is the user's own and not an installed one."""
        name = self.module if self.module.endswith(".py") else self.module.replace(".", "/") + ".py"
        return path if (path := self.folder / name).is_file() else None

    def load(self) -> Callable[..., Any]:
        file = self.file if self.module.endswith(".py") else None
        folders = [self.folder, file.parent] if file else [self.folder]
        for folder in map(os.path.abspath, folders):
            sys.path[:] = [folder, *(entry for entry in sys.path if entry != folder)]
        try:
            with _own_stats_first(folders):
                found: Any = _import_file(file) if file else importlib.import_module(self.module)
        except (Exception, SystemExit) as error:
            raise InputError(f"Importing {self.module} failed:\n{_traceback(error)}") from None
        for name in self.function.split("."):
            if not callable(inner := getattr(found, name, None)) and not hasattr(inner, "__dict__"):
                known = [each for each, value in vars(found).items() if callable(value)]
                raise InputError(f"{self.module} has no function {name!r}. {suggest(name, known)}")
            found = inner
        return found


def _import_file(file: Path) -> ModuleType:
    """Under its own name, so that pickling works, unless some other module has that name."""
    taken = getattr(sys.modules.get(file.stem), "__file__", file) != file
    name = f"_target_{file.stem}" if taken or file.stem in sys.stdlib_module_names else file.stem
    spec = spec_from_file_location(name, file)
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@contextlib.contextmanager
def _own_stats_first(folders: list[Path]) -> Iterator[None]:
    """Let a user's `stats.py` be imported even in a process that has loaded our package."""
    theirs = any((folder / "stats.py").exists() for folder in folders)
    ours = sys.modules.pop("stats", None) if theirs else None
    try:
        yield
    finally:
        if ours:
            sys.modules["stats"] = ours


@dataclass
class PythonTarget:
    """Called as `function(config, instance, seed)`, in the folder `cwd` if there is one."""

    source: Callable[..., Any] | Reference
    kill_after: float | None = None
    cost_is_time: bool = False
    cwd: Path | None = None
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
                returned = self._call(config, instance.value, task.seed)
        except (Exception, SystemExit) as error:
            summary = traceback.format_exception_only(error)[-1].strip()[:500]
            seconds = time.perf_counter() - start
            return Attempt.failure(
                "failed", seconds, f"The target raised {summary}", output=_traceback(error)
            )
        seconds = time.perf_counter() - start
        if self.kill_after is not None and seconds > self.kill_after:
            return Attempt.timed_out(seconds, self.kill_after)
        if self.cost_is_time:
            outcome = returned if isinstance(returned, Outcome) else Outcome(0)
            cost = seconds if outcome.seconds is None else outcome.seconds
            returned = Outcome(cost, seconds=cost, metrics=outcome.metrics)
        return attempt_from(returned, seconds)

    def _call(self, *arguments: Any) -> Any:
        if not self._wants_context:
            return self._function(*arguments)
        with tempfile.TemporaryDirectory(prefix="racing-", ignore_cleanup_errors=True) as scratch:
            return self._function(*arguments, context=Context(self.kill_after, Path(scratch)))

    def _in_folder(self) -> contextlib.AbstractContextManager:
        return contextlib.chdir(self.cwd) if self.cwd else contextlib.nullcontext()


def _traceback(error: BaseException) -> str:
    """The error's traceback, from the first frame that is the user's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith((__file__, "<frozen")):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))[-TAIL_BYTES:].rstrip()
