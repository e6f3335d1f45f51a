"""The errors that a user can act on. Any other exception is a fault of ours."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, NamedTuple

KeyPath = tuple[str | int, ...]


class InputError(ValueError):
    """A spec, file or argument is wrong. The command line exits with status 2."""

    __module__ = "racing"


class RunError(RuntimeError):
    """A run could not go on. What it had finished is kept. The command line exits with status 1."""

    __module__ = "racing"


class TargetError(RunError):
    """The target failed in a way that stops the run. The message holds its output or traceback."""

    __module__ = "racing"


class OutageError(TargetError):
    """Evaluations that had worked fail too. The attribute `result` is the run's last answer."""

    result: Any = None


class Mistake(NamedTuple):
    """What is wrong at one key of a spec."""

    path: KeyPath
    message: str

    def __str__(self) -> str:
        keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.path)
        return f"{keys.removeprefix('.')}: {self.message}" if keys else self.message


class SpecError(InputError):
    """Mistakes in a spec, by key. The reader of a file adds the lines on which they stand."""

    def __init__(self, *mistakes: Mistake) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))

    @classmethod
    def at(cls, path: KeyPath, message: str) -> "SpecError":
        return cls(Mistake(path, message))


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    words = list(known)
    if nearest := get_close_matches(str(word), words, n=1):
        return f"Did you mean {nearest[0]!r}?"
    return f"Use one of: {', '.join(words[:20])}{', ...' if len(words) > 20 else '.'}"


@contextmanager
def blame(*path: str | int) -> Iterator[None]:
    """Give an input error the key that caused it."""
    try:
        yield
    except SpecError:
        raise
    except InputError as error:
        raise SpecError.at(path, str(error)) from None
