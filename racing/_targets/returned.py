"""Reading what a Python function returned."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from racing._evaluation import COST, SECONDS, Attempt, Outcome
from racing._plain import plain
from racing._targets.metrics import as_number, attempt_with


def attempt_from(returned: Any, seconds: float | None, metrics: Sequence[str] = ()) -> Attempt:
    """What a Python function returned, or a user told us, as an attempt.

    `seconds` is None if we did not measure them. `metrics` are those that the spec names.
    """
    given: dict[str, Any] = {}
    if isinstance(returned, Outcome):
        if returned.seconds is not None:
            seconds = as_number(returned.seconds)
        if not 0 <= (seconds or 0) < math.inf:
            return Attempt.failure("failed", 0.0, f"The target took {returned.seconds!r} seconds.")
        given, returned = dict(returned.metrics), returned.cost
    if isinstance(returned, Mapping):
        return attempt_with(given | dict(returned), seconds, metrics or (COST,))
    cost = as_number(returned)
    if math.isnan(cost):
        error = f"The target returned {returned!r:.200}, where {_needed(metrics)} is needed."
        return Attempt.failure("failed", seconds or 0.0, error)
    if metrics:
        return attempt_with(given | {COST: cost}, seconds, metrics)
    return Attempt("ok", cost, seconds or 0.0, {"metrics": plain(given)} if given else None)


def reported(returned: Any, metric: str) -> float:
    """One metric of what a Python function returned, or NaN."""
    if isinstance(returned, Outcome):
        returned = {COST: returned.cost, SECONDS: returned.seconds, **returned.metrics}
    return as_number((returned if isinstance(returned, Mapping) else {COST: returned}).get(metric))


def _needed(metrics: Sequence[str]) -> str:
    if set(metrics) <= {COST, SECONDS}:
        return "a number or an Outcome"
    entries = ", ".join(f"{name!r}: ..." for name in metrics if name != SECONDS)
    return f"a mapping such as {{{entries}}}"
