"""A spec as plain data, with the place in a file that each key came from."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple

from racing._errors import InputError, KeyPath, Mistake, SpecError

_MOST_SHOWN = 20


class Origin(NamedTuple):
    """A line of a file, or with no line a whole file or a flag. `label` is the key's name there."""

    source: str
    line: int = 0
    label: str = ""

    def say(self, message: str) -> str:
        place = f"{self.source}:{self.line}" if self.line else self.source
        return ": ".join(filter(None, (place, self.label, message)))

    def error(self, message: str) -> InputError:
        return InputError(self.say(message))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None


@dataclass
class Document:
    """`typed` holds the text of each scalar that is not a string, as the user wrote it.

    `lines` are those of `source` itself. `origins` are for keys that were translated or came from
    another file, and `notes` say what such a translation could not keep.
    """

    source: str
    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    typed: dict[KeyPath, str] = field(default_factory=dict)
    origins: dict[KeyPath, Origin] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def locating_mistakes(self) -> Iterator[None]:
        """Put the file and line before each mistake in the spec that this document holds."""
        try:
            yield
        except SpecError as error:
            located = sorted(map(self._locate, error.mistakes))
            shown = [origin.say(text) for origin, text in located[:_MOST_SHOWN]]
            if len(located) > _MOST_SHOWN:
                shown.append(f"and {len(located) - _MOST_SHOWN:,} more mistakes.")
            raise InputError("\n".join(shown)) from None

    def spellings(self) -> dict[tuple[str, str], str]:
        """How each choice and each value of a candidate was typed, by parameter and `repr`."""
        found = {}
        for path, text in self.typed.items():
            match path:
                case ("parameters", str(name), "choices", int()):
                    found[name, repr(self._at(path))] = text
                case ("candidates", _, str(name)):
                    found.setdefault((name, repr(self._at(path))), text)
        return found

    def keep_as_typed(self, wanted: Callable[[KeyPath], bool]) -> None:
        """Turn the scalars at the wanted paths back into the text that the user wrote."""
        for path in filter(wanted, self.typed):
            self._at(path[:-1])[path[-1]] = self.typed[path]

    def add_parameter(
        self, name: str, settings: dict[str, Any], origin: Origin, texts: Sequence[str] = ()
    ) -> None:
        """`texts` are its choices as they were typed."""
        self.data.setdefault("parameters", {})[name] = settings
        self.origins["parameters", name] = origin
        for place, text in enumerate(texts):
            if not isinstance(settings["choices"][place], str):
                self.typed["parameters", name, "choices", place] = text

    def forbid(self, rule: str, origin: Origin) -> None:
        rules = self.data.setdefault("forbidden", [])
        self.origins.setdefault(("forbidden",), origin)
        self.origins["forbidden", len(rules)] = origin
        rules.append(rule)

    def include(self, space: "Document") -> None:
        """Take in the parameters of another document, and its forbidden rules after our own."""
        self.data["parameters"] = space.data["parameters"]
        self.origins |= {key: each for key, each in space.origins.items() if key[0] != "forbidden"}
        self.typed |= space.typed
        self.notes += space.notes
        for place, rule in enumerate(space.data.get("forbidden", ())):
            self.forbid(rule, space.origins["forbidden", place])

    def _at(self, path: KeyPath) -> Any:
        return reduce(getitem, path, self.data)

    def _locate(self, mistake: Mistake) -> tuple[Origin, str]:
        for length in range(len(mistake.path), -1, -1):
            path = mistake.path[:length]
            if origin := self.origins.get(path):
                return origin, mistake.message if origin.label else str(mistake)
            if path in self.lines:
                return Origin(self.source, self.lines[path]), str(mistake)
        return Origin(self.source), str(mistake)
