"""Reaching the verdict: the winner against a baseline, on evaluations that did not choose it."""

from dataclasses import replace

import numpy as np

import stats
from racing._engine.verdict_round import baseline_of
from racing._result.description import describe_too_small_a_budget
from racing._result.verdict import (
    FEWEST_INSTANCES,
    Finding,
    Verdict,
    details,
    headline,
    not_validated,
)
from racing._spec import DEFAULT
from racing._store import Run

# Equal differences make t infinite, but fewer than five agree by chance more than 5% of the time.
_FEWEST_IN_AGREEMENT = 5


def judge(run: Run) -> Verdict:
    history = run.history
    if history.leader is None:
        return Verdict(finding="not validated", text="Not validated: the run has not finished.")
    if history.ending is None or not history.is_finished:
        return not_validated("the run has not finished")
    winner, baseline = history.ending.ranking[0], baseline_of(history)
    if baseline is None:
        return not_validated("there was no second candidate to compare with")
    blocks = history.fresh_losses.shared_blocks(winner, baseline)
    if len(blocks) < 2:
        return not_validated(_why_no_fresh_data(run))
    failures, baseline_failures = (
        sum(history.evaluations[each, block].cost is None for block in blocks)
        for each in (winner, baseline)
    )
    if failures == baseline_failures == len(blocks):
        return not_validated("every evaluation on fresh data failed")

    instances = np.array([history.evaluations[winner, block].instance for block in blocks])
    distinct, units = np.unique(instances, return_inverse=True)
    if len(distinct) < FEWEST_INSTANCES:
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
    return replace(verdict, text=f"{headline(verdict, name)} {details(verdict)}")


def _finding(winner: str, shown_loss: float) -> Finding:
    if shown_loss > 0:
        return "worse"
    if winner == DEFAULT:
        return "nothing beat the default"
    return "better" if shown_loss < 0 else "no difference shown"


def _why_no_fresh_data(run: Run) -> str:
    spec = run.header.spec
    if spec["validation"] is not None and spec["validation"] < 2:
        return f"`validation` is {spec['validation']}"
    if len(run.header.plan.fresh_instances) < 2 and (
        spec["target"]["deterministic"] or spec["target"]["table"]
    ):
        return "the target repeats itself, and too few instances were held back or given as tests"
    return describe_too_small_a_budget(run) or "the budget left nothing for fresh blocks"
