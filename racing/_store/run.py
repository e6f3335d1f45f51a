"""A run in memory: what the store holds, and all that results and reports need."""

from dataclasses import dataclass, field
from typing import Any, Literal

from racing._history import History, Plan, StoredSpec
from racing._history.metrics import MetricTables


@dataclass(frozen=True)
class Header:
    """What a run was asked to do.

    `identity` holds all that must stay the same for the run to resume. `spellings` are rows of a
    parameter, a value's `repr` and how the user typed it. `source` is the spec's file, if any, and
    `irace_flags` are those that it was read with. `example` is how a command names the first of the
    race's instances, followed by its arguments.
    """

    spec: StoredSpec
    plan: Plan
    instance_ids: list[str]
    identity: dict[str, Any]
    rule: str
    version: str
    source: str | None = None
    irace_flags: dict[str, str] = field(default_factory=dict)
    spellings: list[list[str]] = field(default_factory=list)
    example: list[Any] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        """About changes to the target or the instances, during the run or before a resume."""
        changes = [each["warning"] for each in self.identity.get("changes", ())]
        return changes + self.identity.get("rewritten", [])

    def share_used(self, **amounts: float) -> float:
        """Of the nearest of these limits of the budget, or 0 if it has none of them."""
        budget = vars(self.spec.budget)
        return max((amounts[key] / budget[key] for key in amounts if budget[key]), default=0.0)

    def new_history(self) -> History:
        spec = self.spec
        count, metrics = len(self.plan.race_instances), MetricTables(spec.goals, spec.pricings[1:])
        history = History(spec.pricing, count, spec.target.repeats_itself, metrics, spec.resource)
        history.currency = spec.currency
        return history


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
    total_cost: float = 0.0


@dataclass
class Run:
    header: Header
    history: History
    progress: Progress

    @property
    def is_finished(self) -> bool:
        """Whether the verdict is in, and also the ablation if one is asked for."""
        budget = self.header.spec.ablation
        is_ablating = budget and not self.history.ablation.is_finished(budget)
        return self.history.is_finished and not is_ablating

    @property
    def warnings(self) -> list[str]:
        """The header's, and why an extension or an ablation failed after the verdict was in."""
        cause = (self.progress.error or "").partition("\n")[0]
        has_failed_since = self.progress.state == "failed" and self.history.is_finished
        stop = f"This is the answer from before the run stopped. {cause}"
        return self.header.warnings + [stop] * has_failed_since

    @property
    def time_used(self) -> float:
        """The share of the time budget that is gone, or 0 if there is none."""
        return self.header.share_used(**self.charged_time)

    @property
    def charged_time(self) -> dict[str, float]:
        """Test instances come on top. The clock does not tell them apart, so it is relieved of
        their share of the target's time or of the evaluations, whichever is less."""
        history, share = self.history, 1.0
        seconds = history.charged_seconds(self.header.plan.verdict_is_on_top)
        if seconds < history.target_seconds:
            by_count = 1 - history.validation_count / history.planned_count
            share = max(seconds / history.target_seconds, by_count)
        return {"wall_seconds": self.progress.wall_seconds * share, "target_seconds": seconds}

    @property
    def total_cost(self) -> float:
        """What the revealed rounds were charged in the cost's unit, without test instances."""
        ledger, is_on_top = self.history.ledger, self.header.plan.verdict_is_on_top
        return ledger.race["cost"] + (0 if is_on_top else ledger.verdict["cost"])

    @property
    def budget_used(self) -> float:
        counted = self.header.share_used(
            evaluations=self.history.evaluation_count, total_cost=self.total_cost
        )
        return min(max(counted, self.time_used), 1.0)
