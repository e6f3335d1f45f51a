"""Reaching the verdict: the winner against a baseline, on evaluations that did not choose it."""

import math
from dataclasses import replace

from racing._engine.verdict_round import baseline_of
from racing._history import History
from racing._history.repeats import is_same
from racing._result.comparison import Comparison, compare
from racing._result.description import describe_too_small_a_budget
from racing._result.equivalence import is_equivalent
from racing._result.verdict import Finding, Verdict, not_validated
from racing._result.verdict_text import VerdictText
from racing._spec import DEFAULT
from racing._store import Run

_IGNORES_ITS_SEED = (
    "the target gave the same cost for every seed, so new seeds are no fresh data. It "
    "takes two or more `test_instances`"
)
_RAN_OUT = "the budget ran out before two fresh blocks had finished. Raise it to extend the run"
_LARGEST_EXPONENT = 709


def judge(run: Run) -> Verdict:
    history = run.history
    if history.leader is None:
        return Verdict(finding="not validated", text="Not validated: the run has not finished.")
    if history.ending is None or not history.is_finished:
        return not_validated("the run has not finished")
    winner, baseline = history.ending.ranking[0], baseline_of(history)
    if baseline is None:
        return not_validated("there was no second candidate to compare with")
    pair, fresh_data = (winner, baseline), run.header.plan.fresh_data
    blocks = history.fresh_losses.shared_blocks(*pair)
    if len(blocks) < 2:
        return not_validated(_why_no_fresh_data(run))
    if all(history.mean(each, blocks).failures == len(blocks) for each in pair):
        return not_validated("every evaluation on fresh data failed")
    if _only_repeat_themselves(history, pair):
        blocks = _on_new_instances(history, winner, blocks)
        fresh_data = "held-back instances" if fresh_data == "new seeds" else fresh_data
        if len(blocks) < 2:
            return not_validated(_IGNORES_ITS_SEED)

    by_seed, margin = fresh_data == "new seeds", run.header.spec.margin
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
    return replace(verdict, text=str(VerdictText(run, winner, blocks, verdict, found)))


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


def _only_repeat_themselves(history: History, pair: tuple[int, int]) -> bool:
    """Whether these two met some instance twice, and no such repeat changed a cost."""
    first: dict[tuple[int, int], float] = {}
    own = (each for each in history.evaluations.values() if each.candidate in pair)
    runs = [each for each in own if each.status != "capped"]
    for each in runs:
        loss = history.loss(each)
        if not is_same(first.setdefault((each.candidate, each.instance), loss), loss):
            return False
    return len(first) < len(runs)


def _on_new_instances(history: History, winner: int, blocks: list[int]) -> list[int]:
    """One block for each instance that had no part in choosing the winner."""
    raced = {each.instance for each in history.evaluations.values() if each.block >= 0}
    by_instance = {history.evaluations[winner, block].instance: block for block in blocks}
    return [block for instance, block in by_instance.items() if instance not in raced]


def _exp(value: float) -> float:
    return math.exp(min(value, _LARGEST_EXPONENT))


def _why_no_fresh_data(run: Run) -> str:
    spec = run.header.spec
    if spec.validation is not None and spec.validation < 2:
        return f"`validation` is {spec.validation}"
    if len(run.header.plan.fresh_instances) < 2 and spec.target.repeats_itself:
        return "the target repeats itself, and too few instances were held back or given as tests"
    if run.history.repeats.seed_is_ignored and not run.header.plan.verdict_is_on_top:
        return _IGNORES_ITS_SEED
    if spec.budget.is_timed and run.history.validation_count:
        return _RAN_OUT
    return describe_too_small_a_budget(run) or "the budget left nothing for fresh blocks"
