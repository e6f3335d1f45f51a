"""From the metrics that a target gave to an attempt."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from racing._errors import suggest
from racing._evaluation import COST, SECONDS, Attempt

_MOST_LISTED = 12


def attempt_with(given: Mapping[str, Any], seconds: float | None, wanted: Sequence[str]) -> Attempt:
    """The first of the `wanted` is its cost. The target's own `seconds` replace those measured.

    >>> attempt_with({"size": 7}, 0.5, ("size", "seconds"))
    Attempt(status='ok', cost=7.0, seconds=0.5, extras={'metrics': {'size': 7.0, 'seconds': 0.5}})
    """
    metrics = _flat(given)
    if SECONDS in wanted and seconds is not None:
        metrics.setdefault(SECONDS, seconds)
    for name in wanted:
        if name not in metrics:
            return Attempt.failure("failed", seconds or 0.0, _missing(name, [*_flat(given)]))
        value = as_number(metrics[name])
        if not math.isfinite(value) or (name == SECONDS and value < 0):
            needed = "a time" if name == SECONDS else "a finite number"
            error = f"The metric `{name}` is {metrics[name]!r:.80}, where {needed} is needed."
            return Attempt.failure("failed", seconds or 0.0, error)
        metrics[name] = value
    if 0 <= (own := as_number(metrics.get(SECONDS))) < math.inf:
        seconds = own
    return Attempt("ok", metrics[wanted[0]], seconds or 0.0, {"metrics": metrics})


def as_number(value: Any) -> float:
    """NaN for what is none."""
    try:
        return math.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _flat(given: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """
    >>> _flat({"size": 3, "peak": {"memory": 9}})
    {'size': 3, 'peak.memory': 9}
    """
    flat: dict[str, Any] = {}
    for name, value in given.items():
        inner = isinstance(value, Mapping) and _flat(value, f"{prefix}{name}.")
        flat |= inner or {prefix + name: value}
    return flat


def _missing(name: str, names: list[str]) -> str:
    more = ", ..." * (len(names) > _MOST_LISTED)
    listed = ", ".join(f"`{each:.60}`" for each in names[:_MOST_LISTED]) + more
    error = f"The metric `{name}` is missing. The target gave {listed or 'none'}."
    if name == COST:
        return f"{error} Name the metrics that count under `objectives`."
    if name.lower().replace("_", "-") in ("time", "runtime", "run-time", "wall-time", "elapsed"):
        return f"{error} The time that racing measures is the metric `{SECONDS}`."
    hint = suggest(name, [*names, SECONDS])
    return f"{error} {hint}" if hint.startswith("Did you mean") else error
