"""The result of one run, as it is cached."""

from dataclasses import dataclass

from ..tuning import rows


@dataclass(frozen=True)
class Row(rows.Row):
    """`score` is the speed-up: the default's PAR10 over the winner's, on unseen instances."""

    spent: float  # in the budget's unit
    timeouts: float  # the winner's share of them, on unseen instances
    answered: bool  # a tuner that names no winner leaves its user with the default
    solver_seconds: float  # CPU time inside the meter
