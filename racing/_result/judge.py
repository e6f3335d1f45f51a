"""Reaching the verdict: the winner against a baseline, on evaluations that did not choose it."""

import math

from racing._history import History
from racing._result.comparison import Comparison, compare
from racing._result.equivalence import is_equivalent
from racing._result.fresh import Fresh, fresh_data_of
from racing._result.verdict import Finding, Verdict, not_validated
from racing._result.verdict_text import VerdictText
from racing._spec import DEFAULT
from racing._store import Run

_LARGEST_EXPONENT = 709


def judge(run: Run) -> Verdict:
    if run.history.leader is None:
        return Verdict(finding="not validated", text="Not validated: the run has not finished.")
    fresh = fresh_data_of(run)
    on_the_cost = not_validated(fresh) if isinstance(fresh, str) else _on_the_cost(run, fresh)
    if run.header.spec.goals.is_one_number:
        return on_the_cost if isinstance(on_the_cost, Verdict) else on_the_cost.whole()
    from racing._result.front.verdict import on_every_metric  # it loads SciPy

    return on_every_metric(run, on_the_cost)


def _on_the_cost(run: Run, fresh: Fresh) -> VerdictText:
    history, margin = run.history, run.header.spec.margin
    winner, baseline, blocks, fresh_data = fresh
    pair, by_seed = (winner, baseline), fresh.by_seed
    found = compare(history, pair, blocks, by_seed)
    finding = _finding(history, history.candidates[winner].name, found, len(blocks))
    if margin and is_equivalent(history, pair, blocks, by_seed, margin):
        finding = "equivalent"
    difference, log_ratio = found.difference, found.log_ratio
    low, high = map(_exp, (log_ratio and log_ratio.interval) or (0, 0))
    verdict = Verdict(
        finding=finding,
        text="",
        baseline=history.candidates[baseline].name,
        cost=found.own.value,
        baseline_cost=found.other.value,
        difference=difference.value if difference else None,
        interval=difference.interval if difference else None,
        fresh_data=fresh_data,
        instance_count=len({history.evaluations[winner, block].instance for block in blocks}),
        block_count=len(blocks),
        failures=found.own.failures,
        baseline_failures=found.other.failures,
        ratio=_exp(log_ratio.value) if log_ratio else None,
        ratio_interval=(low, high) if log_ratio and log_ratio.interval else None,
        wins=found.wins,
        losses=found.losses,
    )
    return VerdictText(run, winner, blocks, verdict, found)


def _finding(history: History, winner: str, found: Comparison, block_count: int) -> Finding:
    if found.lead < 0 or found.own.failures == block_count:
        return "worse"
    if winner == DEFAULT:
        return "nothing beat the default"
    fails_more = found.own.failures > found.other.failures
    gains_by_failing = history.penalty_is_too_good and found.own.failures > 0
    total = found.difference if found.covered == block_count else None
    total_is_worse = total and history.sign * total.side > 0
    if found.lead > 0:
        return "mixed" if fails_more or gains_by_failing or total_is_worse else "better"
    leads_where_it_works = found.log_ratio and history.sign * found.log_ratio.side < 0
    return "mixed" if leads_where_it_works else "no difference shown"


def _exp(value: float) -> float:
    return math.exp(min(value, _LARGEST_EXPONENT))
