"""What a rule sees, and what it answers."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Literal, Protocol

import numpy as np

import stats

Criterion = Literal["mean rank", "mean cost"]


@dataclass(frozen=True, kw_only=True)
class RaceView:
    """The live candidates on the blocks that all of them have met. It may gain fields.

    `costs` has a row for each block and a column for each of `names`. Less is always better: under
    `direction: maximize` the signs are turned. A failure is infinite there, while `finite_costs`
    has a number in its place. `entrant_count` candidates began the race. It has been charged
    `spent` of its `budget` evaluations. `rng` is the only randomness that keeps a run repeatable.
    """

    names: tuple[str, ...]
    costs: np.ndarray
    finite_costs: np.ndarray
    entrant_count: int
    spent: int
    budget: int
    rng: np.random.Generator

    @cached_property
    def mean_ranks(self) -> np.ndarray:
        return stats.mean_ranks(self.costs)

    @cached_property
    def mean_costs(self) -> np.ndarray:
        scale = 2.0 ** len(self.costs).bit_length()  # exact, and keeps a sum of huge costs finite
        return (self.finite_costs / scale).mean(axis=0) * scale

    def order(self, criterion: Criterion = "mean rank") -> list[int]:
        """The columns from best to worst. The other criterion breaks ties, and then position."""
        keys = [self.mean_costs, self.mean_ranks]
        return np.lexsort(keys if criterion == "mean rank" else keys[::-1]).tolist()


@dataclass(frozen=True)
class Drop:
    """`candidate` leaves the race because of `rival`. `evidence` is stored and shown as it is."""

    candidate: str
    _: KW_ONLY
    rival: str | None = None
    reason: str = "worse"
    evidence: Mapping[str, Any] = field(default_factory=dict)


class Rule(Protocol):
    """A rule keeps no state, since a resumed run does not show it the earlier rounds again.

    The best survivor is the one with the best mean rank, unless the rule has the attribute
    `criterion = "mean cost"`.
    """

    def decide(self, view: RaceView) -> Iterable[Drop]: ...


def criterion_of(rule: Rule) -> Criterion:
    return "mean cost" if getattr(rule, "criterion", None) == "mean cost" else "mean rank"
