"""A run in memory: what the store holds, and all that results and reports need."""

from dataclasses import dataclass, field
from typing import Any, Literal

from racing._engine import History, Plan


@dataclass(frozen=True)
class Header:
    """What a run was asked to do.

    `spec` is plain data and is never validated again, so that a later release can open it.
    `identity` holds all that must stay the same for the run to resume. `spellings` are rows of a
    parameter, a value's `repr` and how the user typed it. `source` is the spec's file, if any.
    """

    spec: dict[str, Any]
    plan: Plan
    instance_ids: list[str]
    identity: dict[str, Any]
    rule: str
    version: str
    source: str | None = None
    spellings: list[list[str]] = field(default_factory=list)

    def new_history(self) -> History:
        on_failure = self.spec["target"]["on_failure"]
        penalty = on_failure["penalty"] if isinstance(on_failure, dict) else None
        return History(1 if self.spec["direction"] == "minimize" else -1, penalty)


@dataclass
class Progress:
    """How far a run has got, readable without its evaluations. A killed run still says `running`.

    `slot_seconds` is the time that workers were there to be used.
    """

    state: Literal["running", "finished", "interrupted", "failed"] = "running"
    error: str | None = None
    evaluation_count: int = 0
    wall_seconds: float = 0.0
    slot_seconds: float = 0.0


@dataclass
class Run:
    header: Header
    history: History
    progress: Progress

    @property
    def time_used(self) -> float:
        """The share of the time budget that is gone, or 0 if there is none."""
        budget = self.header.spec["budget"]
        wall, target = budget["wall_seconds"], budget["target_seconds"]
        return max(
            self.progress.wall_seconds / wall if wall else 0.0,
            self.history.target_seconds / target if target else 0.0,
        )

    @property
    def budget_used(self) -> float:
        evaluations = self.header.spec["budget"]["evaluations"]
        counted = len(self.history.evaluations) / evaluations if evaluations else 0.0
        return min(max(counted, self.time_used), 1.0)
