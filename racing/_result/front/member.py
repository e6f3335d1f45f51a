"""A front as users get it, and what the summary and the report show beside it."""

from dataclasses import dataclass
from typing import Literal

from racing._evaluation import Config
from racing._spec import Goals

Interval = tuple[float, float]


@dataclass(frozen=True)
class Check:
    """One limit of the `constraints`, and the mean of its metric.

    It is "met" or "violated" if the whole 95% interval is on that side. It is never "met" after a
    failure in any stage, if the mean of all stages is beyond the limit, or without fresh data.
    """

    constraint: str
    mean: float | None
    interval: Interval | None
    finding: Literal["met", "violated", "unclear"]


@dataclass(frozen=True, kw_only=True)
class Member:
    """`costs` has each objective's mean over the instances, without the `failures`.

    On fresh data they have 95% `intervals`. Otherwise they come from the race, which flatters them,
    and each interval is None. `beats_default` says that fresh data shows it ahead in every
    objective, and is None without a default or fresh data. `dominated_by` names a member whose
    `costs` are as good in every objective and better in some.
    """

    name: str
    config: Config
    costs: dict[str, float | None]
    intervals: dict[str, Interval | None]
    constraints: list[Check]
    beats_default: bool | None = None
    dominated_by: str | None = None
    failures: int = 0


@dataclass(frozen=True, kw_only=True)
class Front:
    """`lost` has those that were chosen for the front, but that fresh data shows beyond doubt to be
    dominated or to violate a constraint. `best` is never among them.

    `baseline` is the default or runner-up, measured like the rest. `block_count` is 0 if they were
    not measured on the same blocks. `is_feasible` is false if no config seemed to meet the
    constraints, and the one member is only the nearest.
    """

    goals: Goals
    members: list[Member]
    best: Member
    baseline: Member | None
    lost: list[Member]
    is_fresh: bool
    is_feasible: bool
    block_count: int
    best_is_outdone: bool
    baseline_is_apart: bool
    """Whether its means are of other blocks than the members'."""
