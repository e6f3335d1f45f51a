"""What every kind of target offers."""

import math
from typing import Any, Protocol

from racing._evaluation import Attempt, Instance, Outcome, Task
from racing._plain import plain


class Target(Protocol):
    @property
    def kill_after(self) -> float | None:
        """The seconds after which a backend must kill the process that runs an evaluation."""

    def prepare(self) -> None:
        """Get ready, once in each process. Raises InputError if no evaluation could work."""

    def evaluate(self, task: Task, instance: Instance) -> Attempt:
        """Run one evaluation. A failure is a result, not an exception."""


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
