"""Reading several metrics from what a command printed. It raises ValueError with the cause."""

import json
import re
from collections import deque
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from typing import Any

from racing._evaluation import COST, SECONDS
from racing._targets.printed_cost import Reading, last_number, matched_number, without_colours

_SEARCHED_CHARACTERS = 1 << 20
_OPENING = re.compile(r'\{\s*"')
_MOST_OPENINGS = 200
"""So many are tried as the start of the object. Each may take as long as the output is long."""


def metrics_in(output: str, patterns: Mapping[str, str], wanted: Sequence[str]) -> dict[str, Any]:
    """Those of the last JSON object that has a wanted one, and the matches of the `patterns`.

    >>> metrics_in('{"size": 9}\\nresult: {"size": 7}\\n12 MB', {"memory": "(.*) MB"}, ["size"])
    {'size': 7, 'memory': 12.0}
    """
    rest = [name for name in wanted if name not in patterns]
    metrics = _last_object(without_colours(output[-_SEARCHED_CHARACTERS:]), rest) if rest else {}
    if not metrics and (lacking := [name for name in rest if name not in (COST, SECONDS)]):
        raise ValueError(
            f"The metric `{lacking[0]}` is missing: the command printed no JSON object, such as "
            f'{{"{lacking[0]}": 12.5}}. Print one, or give a pattern under `metrics`. The number '
            f"that is printed last is the metric `{COST}`, and the time taken is `{SECONDS}`."
        )
    for name, pattern in patterns.items():
        try:
            metrics[name] = matched_number(output, pattern).value
        except ValueError as error:
            if name in wanted:
                raise ValueError(f"The metric `{name}` cannot be read. {error}") from None
    return metrics


def cost_beside(output: str, patterns: Mapping[str, str]) -> Reading:
    """The last number, unless a pattern takes it for another metric."""
    reading = last_number(output)
    for name, pattern in patterns.items():
        try:
            other = matched_number(output, pattern)
        except ValueError:
            continue
        if len({(each.value, each.figure.before.strip()) for each in (other, reading)}) == 1:
            raise ValueError(
                f"The last number printed is the metric `{name}`, so it cannot be the `{COST}` "
                f"too. Give `{COST}` a pattern under `metrics`."
            )
    return reading


def _last_object(text: str, wanted: Sequence[str]) -> dict[str, Any]:
    """The outermost one around the last wanted name. Earlier ones may be reports of progress.

    Without such a name it is the last of any kind, which may show a typing slip.
    """
    roots = {*wanted, *(name.partition(".")[0] for name in wanted)}
    spellings = roots | {json.dumps(name)[1:-1] for name in roots}
    key = _last(rf"""["']({"|".join(map(re.escape, spellings))})["']\s*:""", text)
    if (anchor := key or _last(r'"\s*:', text)) is None:
        return {}
    found, decoder = None, json.JSONDecoder()
    openings = deque(_OPENING.finditer(text, 0, anchor.end()), _MOST_OPENINGS)
    for opening in openings:
        with suppress(ValueError, RecursionError):
            data, end = decoder.raw_decode(text, opening.start())
            if end > anchor.start():
                found = data
                break
    if key and found is None:
        raise ValueError(
            f"The metric `{key[1]}` was last printed in something that is not valid JSON. JSON "
            "has names in double quotes, and no comma before a closing brace."
        )
    return _without_lists(found or {}, roots)


def _last(pattern: str, text: str) -> re.Match[str] | None:
    return next(iter(deque(re.finditer(pattern, text), 1)), None)


def _without_lists(data: dict[str, Any], kept: Set[str]) -> dict[str, Any]:
    """A solver may print its whole solution, which is no metric to store."""
    return {
        name: _without_lists(value, kept) if isinstance(value, dict) else value
        for name, value in data.items()
        if name in kept or not isinstance(value, list)
    }
