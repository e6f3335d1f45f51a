"""The verdict: the winner against a baseline, on evaluations that had no part in choosing it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

import stats
from racing._engine.verdict_round import baseline_of
from racing._result.wording import number
from racing._spec import DEFAULT, Budget
from racing._store import Run

Finding = Literal[
    "better", "worse", "no difference shown", "nothing beat the default", "not validated"
]

# With fewer instances there is next to no spread between them to measure, so seeds stand in.
_FEWEST_INSTANCES = 3
# Equal differences make t infinite, but fewer than five agree by chance more than 5% of the time.
_FEWEST_IN_AGREEMENT = 5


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


def judge(run: Run) -> Verdict:
    history = run.history
    if history.ending is None or not history.is_finished:
        return _not_validated("the run has not finished")
    winner, baseline = history.ending.ranking[0], baseline_of(history)
    if baseline is None:
        return _not_validated("there was no second candidate to compare with")
    blocks = history.fresh_losses.shared_blocks(winner, baseline)
    if len(blocks) < 2:
        return _not_validated(_why_no_fresh_data(run))
    failures, baseline_failures = (
        sum(history.evaluations[each, block].cost is None for block in blocks)
        for each in (winner, baseline)
    )
    if failures == baseline_failures == len(blocks):
        return _not_validated("every evaluation on fresh data failed")

    instances = np.array([history.evaluations[winner, block].instance for block in blocks])
    distinct, units = np.unique(instances, return_inverse=True)
    if len(distinct) < _FEWEST_INSTANCES:
        units = np.arange(len(blocks))
    costs, baseline_costs = (
        np.bincount(units, history.sign * history.fresh_losses.finite_column(each, blocks))
        / np.bincount(units)
        for each in (winner, baseline)
    )
    test = stats.paired_t(costs, baseline_costs)
    observations = len(blocks) if run.header.plan.fresh_data == "new seeds" else len(costs)
    spread_is_known = observations >= _FEWEST_IN_AGREEMENT or abs(test.statistic) < 1e9
    shown = spread_is_known and test.p_value < 0.05
    name = history.candidates[winner].name
    verdict = Verdict(
        finding=_finding(name, history.sign * test.mean_difference if shown else 0.0),
        text="",
        baseline=history.candidates[baseline].name,
        cost=float(costs.mean()),
        baseline_cost=float(baseline_costs.mean()),
        difference=test.mean_difference,
        interval=test.interval() if spread_is_known else None,
        fresh_data=run.header.plan.fresh_data,
        instance_count=len(distinct),
        block_count=len(blocks),
        failures=failures,
        baseline_failures=baseline_failures,
    )
    return replace(verdict, text=_explain(verdict, name))


def _finding(winner: str, shown_loss: float) -> Finding:
    if shown_loss > 0:
        return "worse"
    if winner == DEFAULT:
        return "nothing beat the default"
    return "better" if shown_loss < 0 else "no difference shown"


def _explain(verdict: Verdict, winner: str) -> str:
    assert verdict.difference is not None
    baseline = "the default" if verdict.baseline == DEFAULT else f"the runner-up {verdict.baseline}"
    opening = {
        "better": f"Better: {winner} beats {baseline}",
        "worse": f"Worse: on fresh data, {winner} loses to {baseline}",
        "no difference shown": f"No difference shown between {winner} and {baseline}",
        "nothing beat the default": f"Nothing beat the default, here compared with {baseline}",
    }[verdict.finding]
    if verdict.baseline == DEFAULT and verdict.finding != "better":
        opening += ": nothing beat the default beyond doubt"
    interval = "too few runs for an interval"
    if verdict.interval:
        interval = "95% interval " + " to ".join(
            number(end, signed=True) for end in verdict.interval
        )
    share = ""
    if verdict.baseline_cost and (verdict.cost or 0) / verdict.baseline_cost > 0:
        share = f"{verdict.difference / abs(verdict.baseline_cost):+.1%}; "
    sentences = [
        f"{opening}.",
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
    only = ", and for these only" if count < _FEWEST_INSTANCES else ""
    return f"Measured in {runs} on {count} {verdict.fresh_data}{only}."


def _why_no_fresh_data(run: Run) -> str:
    spec = run.header.spec
    if spec["validation"] is not None and spec["validation"] < 2:
        return f"`validation` is {spec['validation']}"
    if len(run.header.plan.fresh_instances) < 2 and (
        spec["target"]["deterministic"] or spec["target"]["table"]
    ):
        return "the target repeats itself, and too few instances were held back or given as tests"
    if spec["validation"] is None and not Budget(**spec["budget"]).is_timed:
        return "a tenth of this budget buys too few fresh blocks (see `validation`)"
    return "the budget left nothing for fresh blocks"


def _not_validated(cause: str) -> Verdict:
    text = f"Not validated: {cause}. The evaluations that chose the best candidate flatter it."
    return Verdict(finding="not validated", text=text)
