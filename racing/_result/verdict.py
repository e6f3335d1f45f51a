"""The verdict, and how it is put in words."""

from dataclasses import dataclass
from typing import Literal

from racing._result.wording import number
from racing._spec import DEFAULT

Finding = Literal[
    "better", "worse", "no difference shown", "nothing beat the default", "not validated"
]

# With fewer instances there is next to no spread between them to measure, so seeds stand in.
FEWEST_INSTANCES = 3
_CAUTION = "The evaluations that chose the best candidate flatter it."


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Costs are means on the fresh blocks. `difference` is the winner's less the baseline's.

    `interval` is its 95% confidence interval, from a paired t-test on each instance's mean.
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

    def __str__(self) -> str:
        return self.text


def not_validated(cause: str) -> Verdict:
    return Verdict(finding="not validated", text=f"Not validated: {cause}. {_CAUTION}")


def headline(verdict: Verdict, winner: str) -> str:
    """The first sentence of the text of a verdict that had fresh data."""
    baseline = "the default" if verdict.baseline == DEFAULT else f"the runner-up {verdict.baseline}"
    opening = {
        "better": f"Better: {winner} beats {baseline}",
        "worse": f"Worse: on fresh data, {winner} loses to {baseline}",
        "no difference shown": f"No difference shown between {winner} and {baseline}",
        "nothing beat the default": f"Nothing beat the default, here compared with {baseline}",
    }[verdict.finding]
    if verdict.baseline == DEFAULT and verdict.finding != "better":
        opening += ": nothing beat the default beyond doubt"
    return f"{opening}."


def details(verdict: Verdict) -> str:
    """The rest of its text."""
    if verdict.difference is None:
        return _CAUTION
    interval = "too few runs for an interval"
    if verdict.interval:
        low, high = (number(end, signed=True) for end in verdict.interval)
        interval = f"95% interval {low} to {high}"
    share = ""
    if verdict.baseline_cost and (verdict.cost or 0) / verdict.baseline_cost > 0:
        share = f"{verdict.difference / abs(verdict.baseline_cost):+.1%}; "
    sentences = [
        f"Mean cost {number(verdict.cost)} against {number(verdict.baseline_cost)}, a difference "
        f"of {number(verdict.difference, signed=True)} ({share}{interval}).",
        _scope(verdict),
    ]
    if verdict.failures or verdict.baseline_failures:
        sentences.append(f"Failures: {verdict.failures} against {verdict.baseline_failures}.")
    return " ".join(sentences)


def _scope(verdict: Verdict) -> str:
    count, runs = verdict.instance_count, f"{verdict.block_count} runs each"
    if verdict.fresh_data == "new seeds":
        return (
            f"Measured in {runs} with new seeds on {count} of the race's instances, so it holds "
            "for these instances only."
        )
    only = ", and for these only" if count < FEWEST_INSTANCES else ""
    return f"Measured in {runs} on {count} {verdict.fresh_data}{only}."
