"""What a Python target depends on beside its own code: a digest of each part, by name."""

import dis
import functools
import os
import site
import sys
import sysconfig
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from racing._controller.digests import (
    MOST_BYTES,
    MOST_OBJECTS,
    Digester,
    attributes_of,
    captured_by,
)

_MOST_PARTS = 5_000
_FULL_ALLOWANCES = 4
"""Once as much as this many large values have been read, the rest are only sampled."""

Parts = Iterator[tuple[str, Any]]


def target_digests(target: Any, folder: Path) -> dict[str, str]:
    """The user's own functions, classes and modules are followed. Installed ones count by name."""
    return _Survey(target, folder).digests()


def is_installed(file: str) -> bool:
    return file.startswith(_libraries())


def without_folder(text: str, folder: Path) -> str:
    """A path inside the project is the same path after the project has moved."""
    return f"{text}/".removeprefix(f"{folder}/") if text.startswith("/") else text


class _Survey:
    def __init__(self, target: Any, folder: Path) -> None:
        self._folder = folder
        inner = target
        while isinstance(inner, functools.partial):
            inner = inner.func
        self._home = str(getattr(inner, "__module__", "")).partition(".")[0]
        self._seen: dict[int, Any] = {}
        self._waiting: deque[Parts] = deque([self._of_callable(target)])
        self._bytes, self._objects = _FULL_ALLOWANCES * MOST_BYTES, _FULL_ALLOWANCES * MOST_OBJECTS

    def digests(self) -> dict[str, str]:
        found: dict[str, set[str]] = defaultdict(set)
        known: dict[int, tuple[Any, str]] = {}  # it holds each value, so that no id is reused
        while self._waiting and len(known) < _MOST_PARTS:
            with suppress(Exception):  # the user's objects can raise anything
                for name, value in self._waiting.popleft():
                    if id(value) not in known:
                        known[id(value)] = value, self._digest(value)
                    found[name].add(known[id(value)][1])
        # Two lambdas, or two closures from one factory, share their names.
        return {name: " ".join(sorted(each, reverse=True)) for name, each in found.items()}

    def _digest(self, value: Any) -> str:
        size = min(max(self._bytes, MOST_BYTES >> 8), MOST_BYTES)
        count = min(max(self._objects, MOST_OBJECTS >> 8), MOST_OBJECTS)
        digester = Digester(
            self._follows, lambda text: without_folder(text, self._folder), size, count
        )
        text = digester.digest(value)
        self._bytes -= size - digester.bytes_left
        self._objects -= count - digester.objects_left
        return text

    def _follows(self, value: Any) -> bool:
        if id(value) in self._seen:
            return True
        if not self._is_own(value):
            return False
        self._seen[id(value)] = value
        if isinstance(value, FunctionType):
            self._waiting.append(self._of_function(value))
        elif isinstance(value, type):
            self._waiting.append(self._of_class(value))
        return True

    def _is_own(self, value: Any) -> bool:
        if isinstance(value, FunctionType):
            names = value.__globals__
        else:
            module = value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)
            names = vars(module) if module else {}
        package = names.get("__name__", "").partition(".")[0]
        file = names.get("__file__") or ""
        if package in sys.stdlib_module_names and (not file or is_installed(file)):
            return False
        return package != "racing" and (package == self._home or not is_installed(file))

    def _of_callable(self, target: Any) -> Parts:
        """Taken apart, so that a message can name the attribute or the argument."""
        if isinstance(target, functools.partial):
            for name, value in (*enumerate(target.args, 1), *target.keywords.items()):
                yield f"the bound argument {name}", value
            yield from self._of_callable(target.func)
        elif isinstance(target, MethodType):
            yield from self._of_callable(target.__func__)
            yield from self._of_callable(target.__self__)
        elif isinstance(target, FunctionType | type) or not self._follows(type(target)):
            yield "the code of the target", target
        else:
            for name, value in attributes_of(target).items():
                yield f"the attribute {type(target).__name__}.{name}", value

    def _of_class(self, kind: type) -> Parts:
        for base in filter(self._follows, kind.__mro__):
            for name, value in list(vars(base).items()):
                inner = getattr(value, "__func__", value)
                inner = value.fget if isinstance(value, property) else inner
                inner = value.func if isinstance(value, functools.cached_property) else inner
                if isinstance(inner, FunctionType):
                    yield f"the method {base.__name__}.{name}", inner
                elif not name.startswith(("__", "_abc_")):
                    yield f"the class attribute {base.__name__}.{name}", value

    def _of_function(self, function: FunctionType) -> Parts:
        title = function.__name__
        if function.__code__.co_filename == "<string>" and title.startswith("__"):
            return  # written by `dataclass`
        for name, value in _defaults_of(function):
            if not (isinstance(value, str | Path) and os.fspath(value).startswith("/")):  # may move
                yield f"the default of {name} in {title}", value
        for name, value in vars(function).items():
            yield f"the attribute {title}.{name}", value
        codes = list(_code_within(function.__code__))
        mentioned = sorted({name for code in codes for name in code.co_names})
        for name, value in captured_by(function).items():
            yield f"the variable {name} that {title} captures", value
            yield from self._of_module(value, mentioned)
        for name in sorted(_globals_read(codes) & function.__globals__.keys()):
            value = function.__globals__[name]
            kind = "function" if isinstance(value, FunctionType) else "global"
            if not name.startswith("__"):
                yield f"the {kind} {name}", value
                yield from self._of_module(value, mentioned)

    def _of_module(self, module: Any, mentioned: list[str]) -> Parts:
        """As in `settings.SCALE`."""
        if isinstance(module, ModuleType) and self._is_own(module):
            for name in (each for each in mentioned if each in vars(module) and each[:2] != "__"):
                yield f"{module.__name__}.{name}", vars(module)[name]
                rest = [each for each in mentioned if each != name]
                yield from self._of_module(vars(module)[name], rest)


def _defaults_of(function: FunctionType) -> Parts:
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    yield from zip(names[::-1], (function.__defaults__ or ())[::-1], strict=False)
    yield from (function.__kwdefaults__ or {}).items()


def _code_within(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_within(constant)


def _globals_read(codes: list[CodeType]) -> set[str]:
    steps = (step for code in codes for step in dis.get_instructions(code))
    return {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}


@functools.cache
def _libraries() -> tuple[str, ...]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return tuple(f"{folder}{os.sep}" for folder in folders)
