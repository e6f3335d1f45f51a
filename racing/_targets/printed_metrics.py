"""Reading metrics by name from what a command printed. It raises ValueError with the cause."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from racing._evaluation import COST, SECONDS
from racing._targets.metrics import describe_missing, flat
from racing._targets.numbers import Figure
from racing._targets.printed_cost import (
    Reading,
    is_shown_as_a_cost,
    last_number,
    matched_number,
    without_colours,
)
from racing._targets.printed_json import last_object

_COST_ENTRY = re.compile(r"""["']cost["']\s*:\s*+(?![\[{])((?:(?!,\s*["'])[^}\n])*+)""")
_MAY_BE_A_NUMBER = re.compile(r"\d|inf|nan", re.IGNORECASE)
_MOST_OTHERS = 100
_LONGEST_TEXT = 200
"""A solver may print its whole solution, which is too much to store with every evaluation."""


class Printed(NamedTuple):
    """The metrics, and where those stand that are not from JSON."""

    metrics: dict[str, Any]
    figures: dict[str, Figure]


def metrics_in(output: str, patterns: Mapping[str, str], wanted: Sequence[str]) -> Printed:
    """A metric comes from its pattern, or else from JSON. `cost` may be the last number instead.

    >>> output = '{"size": 9}\\nresult: {"size": 7}\\n12 MB'
    >>> metrics_in(output, {"memory": "(.*) MB"}, ["size"]).metrics
    {'size': 7, 'memory': 12.0}
    """
    text, readings = without_colours(output), _matches(output, patterns, wanted)
    rest = [name for name in wanted if name not in patterns]
    roots = {*rest, *(name.partition(".")[0] for name in rest)}
    found = last_object(text, roots) if rest else None
    if not found and (lacking := [name for name in rest if name not in (COST, SECONDS)]):
        raise ValueError(
            f"{describe_missing(lacking[0], [*readings])} Print a JSON object, such as "
            f'{{"{lacking[0]}": 12.5}}, on standard output, or give a pattern under `metrics`.'
        )
    metrics = _worth_storing(flat(found.data), rest) if found else {}
    if COST in rest and COST not in metrics:
        if not found:
            readings[COST] = _apart_from(readings, last_number(text))
        elif last := _cost_after_json(text[found.end :]):
            readings[COST] = _apart_from(readings, last)
    return Printed(
        metrics | {name: each.value for name, each in readings.items()},
        {name: each.figure for name, each in readings.items()},
    )


def named_cost(output: str) -> Reading | None:
    """The `cost` of a JSON object or a Python dict, unless a plainer cost is printed after it.

    >>> named_cost('{"cost": 905, "start": {"cost": 990}, "memory": 104} in 3 s').value
    905.0
    >>> named_cost('{"cost": 905}\\nbest: 870') is None
    True
    """
    text = without_colours(output)
    if not (entries := list(_COST_ENTRY.finditer(text))):
        return None
    entry, end = entries[-1], text.find("}", entries[-1].end())
    with suppress(ValueError):  # what is no valid JSON is read from its last entry
        if found := last_object(text, [COST]):
            own = (x for x in reversed(entries) if _says(x[1], found.data.get(COST)))
            entry, end = next(own, entry) if COST in found.data else entry, found.end
    if end < 0 or _cost_after_json(text[end:]):
        return None
    if not _MAY_BE_A_NUMBER.search(entry[1]):
        raise ValueError(f"The command printed {entry[1].strip():.80} as its `{COST}`.")
    value = last_number(entry[1]).value
    start = max(text.rfind("\n", 0, entry.start(1)) + 1, entry.start(1) - _LONGEST_TEXT)
    line = text[start : entry.end() + _LONGEST_TEXT].partition("\n")[0]
    return Reading(value, Figure(line, entry.start(1) - start, entry.end(1) - start))


def _says(text: str, value: Any) -> bool:
    with suppress(ValueError):
        return bool(json.loads(text.rstrip().removesuffix(",")) == value)
    return False


def _matches(output: str, patterns: Mapping[str, str], wanted: Sequence[str]) -> dict[str, Reading]:
    readings = {}
    for name, pattern in patterns.items():
        try:
            readings[name] = matched_number(output, pattern)
        except ValueError as error:
            if name in wanted:
                raise ValueError(f"The metric `{name}` cannot be read. {error}") from None
    return readings


def _cost_after_json(text: str) -> Reading | None:
    """A user who forgot `objectives` must not get the 3 of `done in 3 s` as the cost."""
    try:
        last = last_number(text)
    except ValueError:
        return None
    return last if is_shown_as_a_cost(last.figure) else None


def _apart_from(readings: Mapping[str, Reading], last: Reading) -> Reading:
    """The last number is no cost if it belongs to a metric, as either does in `memory 12 of 64`."""
    for name, other in readings.items():
        shares_its_line = other.figure.line.strip().endswith(last.figure.line.strip())
        is_same = last.figure.before.strip() == other.figure.before.strip()
        if shares_its_line and (is_same or not is_shown_as_a_cost(last.figure)):
            raise ValueError(
                f"The last number printed belongs to the metric `{name}`, so it cannot be the "
                f"`{COST}`. Name the metrics that count under `objectives`, or give `{COST}` a "
                "pattern under `metrics`."
            )
    return last


def _worth_storing(metrics: dict[str, Any], wanted: Sequence[str]) -> dict[str, Any]:
    small = (name for name, value in metrics.items() if _is_small(value))
    kept = {*wanted, SECONDS, *islice(small, _MOST_OTHERS)}
    return {name: value for name, value in metrics.items() if name in kept}


def _is_small(value: Any) -> bool:
    return len(value) <= _LONGEST_TEXT if isinstance(value, str) else not isinstance(value, list)
