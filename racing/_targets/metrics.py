"""From the metrics that a target gave to an attempt."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from racing._errors import suggest
from racing._evaluation import COST, SECONDS, Attempt
from racing._plain import plain

_MOST_LISTED = 12
_MOST_LEVELS = 8
_WORDS_FOR_TIME = ("time", "runtime", "run-time", "wall-time", "elapsed")


def attempt_with(given: Mapping[str, Any], seconds: float | None, wanted: Sequence[str]) -> Attempt:
    """The first of the `wanted` is its cost. The target's own `seconds` replace those measured.

    >>> attempt_with({"size": 7}, 0.5, ("size", "seconds"))
    Attempt(status='ok', cost=7.0, seconds=0.5, extras={'metrics': {'size': 7.0, 'seconds': 0.5}})
    """
    own = flat(given)
    metrics = own.copy()
    if SECONDS in wanted and seconds is not None:
        metrics.setdefault(SECONDS, seconds)
    for name in wanted:
        if name not in metrics:
            return Attempt.failure("failed", seconds or 0.0, describe_missing(name, [*own]))
        value = as_number(metrics[name])
        if not math.isfinite(value) or (name == SECONDS and value < 0):
            needed = "a time" if name == SECONDS else "a finite number"
            error = (
                f"The metric `{name}` is {plain(metrics[name])!r:.80}, where {needed} is needed."
            )
            return Attempt.failure("failed", seconds or 0.0, error)
        metrics[name] = value
    if 0 <= (reported := as_number(metrics.get(SECONDS))) < math.inf:
        seconds = reported
    return Attempt("ok", metrics[wanted[0]], seconds or 0.0, {"metrics": plain(metrics)})


def as_number(value: Any) -> float:
    """NaN for a value that is no number."""
    try:
        return math.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def flat(given: Mapping[str, Any], prefix: str = "", levels: int = _MOST_LEVELS) -> dict[str, Any]:
    """Mappings that lie deeper than `levels` are left out.

    >>> flat({"size": 3, "peak": {"memory": 9}})
    {'size': 3, 'peak.memory': 9}
    """
    metrics: dict[str, Any] = {}
    for name, value in given.items():
        if not isinstance(value, Mapping):
            metrics[f"{prefix}{name}"] = value
        elif levels > 1:
            metrics |= flat(value, f"{prefix}{name}.", levels - 1)
    return metrics


def describe_missing(name: str, given: list[str]) -> str:
    more = ", ..." * (len(given) > _MOST_LISTED)
    listed = ", ".join(f"`{each:.60}`" for each in given[:_MOST_LISTED]) + more
    error = f"The metric `{name}` is missing. The target gave {listed or 'none'}."
    return f"{error} {_advice(name, given)}".rstrip()


def _advice(name: str, given: list[str]) -> str:
    if name == COST:
        return "Name the metrics that count under `objectives`."
    if name == SECONDS:
        return "Under ask and tell, racing measures no time, so tell it among the metrics."
    nested = [each for each in given if each.endswith(f".{name}")]
    hint = f"Did you mean {nested[0]!r}?" if nested else suggest(name, [*given, SECONDS])
    if hint.startswith("Did you mean"):
        return hint
    is_time = name.lower().replace("_", "-") in _WORDS_FOR_TIME
    return f"The time that racing measures is the metric `{SECONDS}`." if is_time else ""
