"""The options that a scenario file and the command line set."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from racing._errors import InputError
from racing._formats.document import Origin
from racing._formats.irace.options import FLAGS, OLD_NAMES, current_name
from racing._formats.irace.r_constants import BUILT_IN, Calculator
from racing._formats.irace.r_syntax import MAX_BYTES, Call, Constant, Name, Node, parse_statements
from racing._formats.irace.r_values import Vector, as_logical, as_number, as_text
from racing._formats.text import read_text

MAX_INCLUDES = 10

_HARMLESS = {"cat", "print", "message", "library", "require", "suppressMessages", "set.seed"}
_WRAPPERS = {"{", "eval.parent", "invisible"}
_CONTROL = re.compile(r"[\t\n\r]")
_CONTROL_IN_A_WORD = re.compile(r"(?<=\S)[\t\n\r](?=\S)")
_PLACEHOLDER = re.compile(r"__[A-Za-z]\w*__")


@dataclass(frozen=True)
class Setting:
    """`value` is the reason if it cannot be worked out, which matters only once it is needed.

    A path in it starts at `folder`.
    """

    node: Node
    value: Vector | str
    origin: Origin
    folder: Path

    @property
    def vector(self) -> Vector:
        if isinstance(self.value, str):
            raise self.origin.error(self.value)
        return self.value

    @property
    def is_empty(self) -> bool:
        return self.value in ([], [""], [None])

    @property
    def is_off(self) -> bool:
        return self.is_empty or self.value in ([0.0], ["0"])


@dataclass
class Settings:
    """Variables by today's names. `used` are those that other lines of the file read.

    `as_in_1_0` asks for the translation of racing 1.0. A run which that release began goes on under
    it, so that its new costs can be compared with its stored ones.
    """

    source: Path
    as_in_1_0: bool = False
    given: dict[str, Setting] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    old_names: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    @property
    def folder(self) -> Path:
        return Path(os.path.realpath(self.source.parent))

    def set(self, name: str, setting: Setting) -> None:
        self.given[current_name(name)] = setting
        self.old_names |= {name} & OLD_NAMES.keys()

    def origin(self, name: str) -> Origin:
        return self.given[name].origin if name in self.given else Origin(str(self.source), 0, name)

    def text(self, name: str) -> str:
        """Empty where the option is not set, or is NA or NULL."""
        if name not in self.given or self.given[name].is_empty:
            return ""
        vector = self.given[name].vector
        if len(vector) > 1:
            raise self.origin(name).error(f"this takes one value, got {len(vector):,}.")
        if _PLACEHOLDER.fullmatch(text := as_text(vector[0])):
            raise self.origin(name).error(f"{text} is a template's placeholder. Fill it in.")
        return text

    def refuse_escapes(self, name: str, text: str, *, is_path: bool = False) -> None:
        """R reads the \\r of D:\\repos as a carriage return. Between words, a tab is a space."""
        match = (_CONTROL if is_path else _CONTROL_IN_A_WORD).search(text)
        if match and not self.as_in_1_0:
            raise self.origin(name).error(_escape_advice(match[0]))

    def number(self, name: str) -> float:
        """0 where the option is not set."""
        text = self.text(name)
        number = 0.0 if text in ("", "NA", "FALSE") else as_number(text)
        if number is None or not 0 <= number < math.inf:
            raise self.origin(name).error(f"this must be a number from 0 up, got {text!r:.60}.")
        return number

    def whole(self, name: str) -> int:
        if not (number := self.number(name)).is_integer():
            raise self.origin(name).error(f"this must be a whole number, got {number:g}.")
        return int(number)

    def truth(self, name: str) -> bool | None:
        text = self.text(name)
        truth = {"0": False, "1": True}.get(text, as_logical(text))
        if truth is None and text not in ("", "NA"):
            raise self.origin(name).error(f"this must be 0 or 1, got {text!r:.60}.")
        return truth


def _escape_advice(character: str) -> str:
    meaning = {"\t": "a tab", "\n": "a new line", "\r": "a carriage return"}[character]
    return f"R reads {repr(character)[1:-1]} as {meaning}. In a path, write / or \\\\ for each \\."


def read_settings(
    text: str, path: Path, flags: Mapping[str, str], as_in_1_0: bool = False
) -> Settings:
    """`flags` are irace's, with their values. They replace what the file says."""
    settings = Settings(path, as_in_1_0)
    _Reader(settings).read(text, path)
    for flag, value in flags.items():
        settings.set(FLAGS[flag], Setting(Constant(value), [value], Origin(flag), Path.cwd()))
    return settings


class _Reader:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._calculator = Calculator(self._look_up, settings.folder)
        self._includes = 0

    def read(self, text: str, path: Path) -> None:
        for statement, origin in parse_statements(text, Origin(str(path), 1)):
            pending = [statement]
            while pending:
                pending += reversed(self._follow(pending.pop(), origin))

    def _follow(self, node: Node, origin: Origin) -> list[Node]:
        """Take one statement in, and return those inside it that apply."""
        match node:
            case Call("=" | "<-", (Name(name) | Constant(str(name)), value)) | Call(
                "->", (value, Name(name))
            ):
                self._assign(name, value, origin)
            case Call("if"):
                with origin.blamed():
                    branch = self._calculator.branch(node)
                return [branch] if branch else []
            case Call("source" | "include.scenario", (file, *_)):
                self._include(file, origin)
            case Call(function, inner) if function in _WRAPPERS:
                return list(inner)
            case Call(function) if function in _HARMLESS:
                pass
            case _:
                what = f"`{node.function}`" if isinstance(node, Call) else "this line"
                raise origin.error(
                    f"{what} sets no option, and R code is never run here. A scenario has lines "
                    "like: maxExperiments = 1000"
                )
        return []

    def _assign(self, name: str, node: Node, origin: Origin) -> None:
        if isinstance(node, Call) and node.function in ("=", "<-"):  # as in a = b = 1
            self._follow(node, origin)
            node = node.arguments[-1]
        value: Vector | str
        try:
            value = self._calculator.value(node)
        except InputError as error:
            value = str(error)
        origin = origin._replace(label=name)
        self._settings.set(name, Setting(node, value, origin, self._settings.folder))

    def _include(self, file: Node, origin: Origin) -> None:
        self._includes += 1
        outer = self._calculator.folder
        with origin.blamed():
            if self._includes > MAX_INCLUDES:
                raise InputError(f"a scenario may include at most {MAX_INCLUDES} files.")
            path = outer / "".join(map(as_text, self._calculator.value(file)))
            if control := _CONTROL.search(str(path)):
                raise InputError(_escape_advice(control[0]))
            text = read_text(path, max_bytes=MAX_BYTES, notes=self._settings.notes)
        self._calculator.folder = path.parent
        self.read(text, path)
        self._calculator.folder = outer

    def _look_up(self, name: str) -> Vector:
        if setting := self._settings.given.get(current_name(name)):
            self._settings.used.add(name)
            if isinstance(setting.value, str):
                raise InputError(setting.value)
            return setting.value
        if name in BUILT_IN:
            return BUILT_IN[name]
        if name.startswith("_"):
            raise InputError(f"{name} is a template's placeholder. Fill it in.")
        raise InputError(f'{name} has no value. If it is text, put it in quotes: "{name}".')
