"""The figures of a run whose cost is time or work, for the live display and the report."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from racing._evaluation import COST
from racing._history import History
from racing._history.records import SPEED_UP, Evaluation
from racing._result.comparison import mean_over_instances
from racing._result.wording import counted, number
from racing._spec.goals import Objective
from racing._store import Run

USES = ("finished runs", "capped runs", "time-outs", "failures", "the verdict")
"""What the time can go to."""
_FEWEST_BLOCKS = 5
"""With fewer shared blocks, the model says more about the speed-up than they do."""


def is_about_speed(run: Run) -> bool:
    spec = run.header.spec
    return spec.capping or (
        spec.target.cost_is_time and Objective(COST, 1) in spec.goals.objectives
    )


@dataclass(frozen=True)
class SpeedUp:
    """The default's mean cost over the leader's, on the `blocks` where the leader's is known.

    The `unknown` blocks are those on which it was capped, failed, or timed out without a price.
    With no `blocks`, the factor is the search's estimate of the ratio of the usual times.
    """

    factor: float
    is_lower_bound: bool
    blocks: int
    unknown: int
    is_fresh: bool

    def __str__(self) -> str:
        return f"{'≥ ' * self.is_lower_bound}{number(float(f'{self.factor:.3g}'))}×"

    @property
    def basis(self) -> str:
        if not self.blocks:
            return "by the model's estimate"
        blocks = counted(self.blocks, "fresh block" if self.is_fresh else "block")
        return f"on {blocks}" + f", without {self.unknown:,} that it did not finish" * (
            self.unknown > 0
        )


def speed_up(history: History) -> SpeedUp | None:
    """On the verdict's blocks once the run has finished. None unless a rival leads the default,
    and the first objective is the time or work."""
    leader = history.leader
    default = history.default
    if leader is None or default in (None, leader) or not history.pricing.is_resource:
        return None
    assert default is not None
    is_fresh = history.is_finished and len(history.fresh_losses.shared_blocks(leader, default)) > 1
    losses = history.fresh_losses if is_fresh else history.losses
    shared = [
        each
        for each in losses.shared_blocks(leader, default)
        if math.isfinite(losses.columns[default][each])
    ]
    known = [
        each for each in shared if history.cost(history.revealed[leader, each]).kind == "exact"
    ]
    latest = next((each for each in reversed(history.decisions) if each.leader is not None), None)
    estimate = latest.notes.get(SPEED_UP) if latest and latest.leader == leader else None
    is_thin = len(known) < _FEWEST_BLOCKS or any((default, at) in losses.capped for at in known)
    if estimate and is_thin and not is_fresh:
        return SpeedUp(estimate, False, 0, 0, False)
    mean = mean_over_instances if is_fresh else History.mean
    own, other = (mean(history, each, known) for each in (leader, default))
    if not own.value or not other.value or min(own.value, other.value) < 0:
        return None
    factor = other.value / own.value
    if other.is_lower_bound and factor <= 1:  # "≥ 0.6×" says nothing, and reads as a slowdown
        return None
    return SpeedUp(factor, other.is_lower_bound, len(known), len(shared) - len(known), is_fresh)


class Use(NamedTuple):
    """`amount` is in the budget's currency, and `share` is its part of the whole."""

    name: str
    runs: int
    amount: float
    share: float


def where_the_time_went(run: Run) -> list[Use]:
    """Each of the `USES` that had a run."""
    history = run.history
    runs: Counter[str] = Counter()
    amounts: dict[str, float] = defaultdict(float)
    for each in history.calls():
        use = _use_of(history, each)
        runs[use] += 1
        amounts[use] += history.charge(each)
    total = sum(amounts.values()) or 1.0
    return [Use(use, runs[use], amounts[use], amounts[use] / total) for use in USES if runs[use]]


def capped_share(uses: list[Use]) -> float:
    capped = sum(each.runs for each in uses if each.name == "capped runs")
    return capped / max(sum(each.runs for each in uses), 1)


def _use_of(history: History, evaluation: Evaluation) -> str:
    if evaluation.block < 0:
        return "the verdict"
    if evaluation.status == "capped":
        return "capped runs"
    if history.pricing.is_time_out(evaluation.status, evaluation.cost):
        return "time-outs"
    return "failures" if history.cost(evaluation).is_failure else "finished runs"


def gap_bound(history: History, candidate: int, best: int, metric: str | None = None) -> str | None:
    """What to put before the gap between the two, or None if caps on both sides leave it open."""
    if metric not in (None, history.resource.metric):
        return ""
    losses = history.resource_losses if metric else history.losses
    blocks = losses.comparable_blocks(candidate, best) if candidate != best else []
    own, other = (any((each, at) in losses.capped for at in blocks) for each in (candidate, best))
    return None if own and other else "≥ " * own + "≤ " * other


def gap_text(history: History, candidate: int, gap: float | None, metric: str | None = None) -> str:
    """A gap of the standings, in the cost or in another metric."""
    best = history.leader
    bound = None if best is None else gap_bound(history, candidate, best, metric)
    return number(None) if bound is None or gap is None else bound + number(gap, signed=True)
