"""The verdict, as users get it."""

from dataclasses import dataclass
from typing import Literal

from racing._result.front.member import Front

Finding = Literal[
    "better",
    "worse",
    "no difference shown",
    "nothing beat the default",
    "not validated",
    "mixed",
    "equivalent",
    "trade-off",
    "infeasible",
]

_CAUTION = "The evaluations that chose the best candidate flatter it."


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The winner against a baseline, on fresh blocks. Intervals are at 95%.

    Costs are means over instances, of the blocks on which both have a cost. `difference` is the
    winner's less the baseline's, and `interval` is its paired t interval. `ratio` is the geometric
    mean of the winner's cost divided by the baseline's, or None unless costs are positive. `wins`
    and `losses` count instances. `failures` count every stage of the run, and include time-outs
    and infinite costs. With several objectives, these figures are for the first, and `finding` is
    about all of them.
    """

    finding: Finding
    text: str
    baseline: str | None = None
    cost: float | None = None
    baseline_cost: float | None = None
    difference: float | None = None
    interval: tuple[float, float] | None = None
    fresh_data: str | None = None
    instance_count: int = 0
    block_count: int = 0
    failures: int = 0
    baseline_failures: int = 0
    ratio: float | None = None
    ratio_interval: tuple[float, float] | None = None
    wins: int = 0
    losses: int = 0

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Answer:
    """The verdict, the candidate to use, and the front if the spec names its metrics."""

    verdict: Verdict
    recommended: int | None
    front: Front | None = None


def not_validated(cause: str) -> Verdict:
    return Verdict(finding="not validated", text=f"Not validated: {cause}. {_CAUTION}")


def split_headline(text: str) -> tuple[str, str]:
    """The first sentence of a verdict's text, and the rest."""
    headline, stop, rest = text.partition(". ")
    return headline + stop.rstrip(), rest
