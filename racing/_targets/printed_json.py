"""Finding the JSON object that holds a command's metrics, among whatever else it printed."""

import json
import re
from collections import deque
from collections.abc import Collection
from typing import Any, NamedTuple

_UP_TO_A_BRACE = re.compile(r'(?:[^"{}]++|"(?:[^"\\\n]++|\\.)*+"?)*+([{}]|\Z)')
_OPENING = re.compile(r"""\{\s*["']""")
_BEFORE_A_VALUE = re.compile(r"""(?:["']\s*:|[\[,])\s*\Z""")
_AFTER_A_VALUE = re.compile(r"\s*[\]},]")
_MOST_LEVELS = 1000
_NEARBY = 200
"""Characters. So many are looked at beside an object, and they hold any usual indentation."""


class Found(NamedTuple):
    """An object, and the position after it in the text."""

    data: dict[str, Any]
    end: int


def last_object(text: str, names: Collection[str]) -> Found | None:
    """The outermost object around the last of these names. Earlier ones may report progress.

    If that object is broken, it raises ValueError, and never falls back on an earlier or an inner
    one. If no name occurs, it gives the last object of any kind, which may show a typing slip.

    >>> last_object('{"size": 9} then {"size": 7, "start": {"size": 12}}', ["size"]).data
    {'size': 7, 'start': {'size': 12}}
    """
    spellings = {each for name in names for each in (name, json.dumps(name)[1:-1])}
    if key := _last(rf"""["']({"|".join(map(re.escape, spellings))})["']\s*:""", text):
        try:
            return _final(_object_around(text, key.end()), text)
        except ValueError as error:
            raise ValueError(f"The metric `{key[1]}` cannot be read: {error}.") from None
    try:
        other = _last(r'"\s*:', text)
        return _object_around(text, other.end()) if other else None
    except ValueError:
        return None


def _object_around(text: str, position: int) -> Found:
    openings = _still_open(text, 0, position)
    if not openings:
        raise ValueError("it was last printed outside the braces of a JSON object")
    # An object that is no value of the one before it follows a line that was cut short.
    inside_out = reversed(openings[-_MOST_LEVELS:])
    start = next((each for each in inside_out if not _is_a_value(text, each)), openings[0])
    try:
        found = Found(*json.JSONDecoder().raw_decode(text, start))
    except json.JSONDecodeError as error:
        raise ValueError(_flaw(text, start, error.pos)) from None
    except (RecursionError, ValueError):
        raise ValueError("its JSON object is nested too deeply, or has too long a number") from None
    if _is_a_value(text, start) and _AFTER_A_VALUE.match(text, found.end):
        raise ValueError("it was last printed in a list. Print one object that stands alone")
    return found


def _final(found: Found, text: str) -> Found:
    if _still_open(text, found.end, len(text)):
        raise ValueError("a later JSON object is cut short, and that may have been the result")
    return found


def _still_open(text: str, start: int, end: int) -> list[int]:
    """Where the objects begin that this part of the text opens and does not close."""
    braces: list[int] = []
    for match in _UP_TO_A_BRACE.finditer(text, start, end):
        if match[1] == "{":
            braces.append(match.start(1))
        elif match[1] and braces:
            braces.pop()
    return [each for each in braces if _OPENING.match(text, each)]


def _is_a_value(text: str, start: int) -> bool:
    return bool(_BEFORE_A_VALUE.search(text, max(start - _NEARBY, 0), start))


def _flaw(text: str, start: int, position: int) -> str:
    if not text[position:].strip():
        return "its JSON object is cut short"
    excerpt = " ".join(text[max(position - 30, start) : position + 30].split())
    return (
        f"its object is not valid JSON near `{excerpt}`. JSON has names in double quotes, numbers "
        "with a decimal point, and no comma before a closing brace"
    )


def _last(pattern: str, text: str) -> re.Match[str] | None:
    return next(iter(deque(re.finditer(pattern, text), 1)), None)
