"""Finding and importing a function that a spec names."""

import contextlib
import importlib
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from racing._errors import InputError, suggest
from racing._targets.output import TAIL_BYTES

_OUR_FRAMES = (f"{Path(__file__).parent}{os.sep}", "<frozen")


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
        stem = self.module.replace(".", "/")
        names = (
            [self.module] if self.module.endswith(".py") else [f"{stem}/__init__.py", f"{stem}.py"]
        )
        return next(filter(os.path.isfile, (self.folder / name for name in names)), None)

    def load(self) -> Callable[..., Any]:
        file = self.file if self.module.endswith(".py") else None
        folders = [self.folder, file.parent] if file else [self.folder]
        for folder in map(os.path.abspath, folders):
            sys.path[:] = [folder, *(entry for entry in sys.path if entry != folder)]
        try:
            with _own_stats_first(folders):
                found: Any = _import_file(file) if file else importlib.import_module(self.module)
        except (Exception, SystemExit) as error:
            raise InputError(f"Importing {self.module} failed:\n{user_traceback(error)}") from None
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


def user_traceback(error: BaseException) -> str:
    """The error's traceback, from the first frame that is the user's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith(_OUR_FRAMES):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))[-TAIL_BYTES:].rstrip()
