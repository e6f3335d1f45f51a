"""Reading what a Python function returned."""

import math
from typing import Any

from racing._evaluation import Attempt, Outcome
from racing._plain import plain


def attempt_from(returned: Any, seconds: float) -> Attempt:
    """What a Python function returned, or a user told us, as an attempt."""
    extras = None
    if isinstance(returned, Outcome):
        if returned.seconds is not None:
            seconds = _number(returned.seconds)
        if not 0 <= seconds < math.inf:
            return Attempt.failure("failed", 0.0, f"The target took {returned.seconds!r} seconds.")
        extras = {"metrics": plain(dict(returned.metrics))} if returned.metrics else None
        returned = returned.cost
    cost = _number(returned)
    if math.isnan(cost):
        error = f"The target returned {returned!r:.200}, where a number or an Outcome is needed."
        return Attempt.failure("failed", seconds, error)
    return Attempt("ok", cost, seconds, extras)


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
