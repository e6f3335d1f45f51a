"""Reaching the verdict, and the config to recommend.

The test compares the winner with a baseline on evaluations that did not choose it. Whatever else
the run saw of the two can weaken the finding, but never strengthen it.
"""

import math
from dataclasses import replace

import stats
from racing._history import History
from racing._result.comparison import Comparison, compare
from racing._result.equivalence import is_equivalent
from racing._result.fresh import Fresh, fresh_data_of
from racing._result.standings import best_so_far
from racing._result.track_record import HeadToHead, TrackRecord
from racing._result.verdict import Answer, Finding, Verdict, not_validated
from racing._result.verdict_text import VerdictText, describe_failures
from racing._result.wording import called
from racing._store import Run

_LARGEST_EXPONENT = 709


def judge(run: Run) -> Answer:
    history, goals = run.history, run.header.spec.goals
    if history.leader is None:
        verdict = Verdict(finding="not validated", text="Not validated: the run has not finished.")
        return Answer(verdict, best_so_far(history))
    fresh = fresh_data_of(run)
    text = None if isinstance(fresh, str) else _on_fresh_data(run, fresh)
    answer = text.answer() if text else _without_fresh_data(run, str(fresh))
    if goals.is_named:
        from racing._result.front.verdict import on_every_metric  # it loads SciPy

        answer = on_every_metric(run, answer, text)
    return _with_advice(history, answer, is_in_doubt=bool(text and text.catch))


def _with_advice(history: History, answer: Answer, is_in_doubt: bool) -> Answer:
    """Where the finding leaves the choice open, or goes against the winner, the text settles it."""
    assert answer.recommended is not None
    verdict, name = answer.verdict, called(history.candidates[answer.recommended].name)
    is_in_doubt &= verdict.finding in ("mixed", "nothing beat the default")
    if not is_in_doubt and answer.recommended == history.leader:
        return answer
    text = f"{verdict.text} On all the evidence, {name} is recommended."
    return replace(answer, verdict=replace(verdict, text=text))


def _without_fresh_data(run: Run, cause: str) -> Answer:
    history, verdict = run.history, not_validated(cause)
    winner = history.leader
    baseline = history.default if history.is_finished and history.default != winner else None
    assert winner is not None
    records = [TrackRecord.of(history, each) for each in (winner, baseline) if each is not None]
    verdict = replace(
        verdict,
        text=" ".join([verdict.text, *describe_failures(run, records)]),
        failures=len(records[0].failures),
        baseline_failures=sum(len(each.failures) for each in records[1:]),
    )
    if baseline is None:
        return Answer(verdict, winner)
    seen = HeadToHead(history, *records)
    return Answer(verdict, baseline if seen.fails_more and seen.is_dearer else winner)


def _on_fresh_data(run: Run, fresh: Fresh) -> VerdictText:
    history, margin = run.history, run.header.spec.margin
    winner, baseline, blocks, fresh_data = fresh
    pair, seen = (winner, baseline), HeadToHead.of(history, winner, baseline)
    found = compare(history, pair, blocks, fresh.by_seed)
    finding, catch, prefers_baseline = _weigh(seen, found, len(blocks))
    fail_alike = not (seen.lone_failure_rate or seen.reversed.lone_failure_rate)
    if margin and fail_alike and is_equivalent(history, pair, blocks, fresh.by_seed, margin):
        finding, catch, prefers_baseline = "equivalent", None, False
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
        failures=len(seen.own.failures),
        baseline_failures=len(seen.other.failures),
        ratio=_exp(log_ratio.value) if log_ratio else None,
        ratio_interval=(low, high) if log_ratio and log_ratio.interval else None,
        wins=found.wins,
        losses=found.losses,
    )
    return VerdictText(run, verdict, found, seen, catch, baseline if prefers_baseline else winner)


def _weigh(
    seen: HeadToHead, found: Comparison, block_count: int
) -> tuple[Finding, str | None, bool]:
    """The finding, any catch to the side that is ahead, and whether to use the baseline."""
    history = seen.history
    is_default = seen.own.candidate == history.default
    total = found.difference if found.covered == block_count else None
    total_lead = -history.sign * total.side if total else 0
    if found.own.failures == block_count:
        return "worse", None, True
    if found.lead < 0:
        if catch := _catch(seen.reversed, -total_lead):
            prefers_baseline = not seen.reversed.is_dearer
        elif seen.reversed.loses_by_rare_runs:
            catch, prefers_baseline = "rare large losses in the race make its total worse", False
        else:
            return "worse", None, True
        stays = is_default and not prefers_baseline
        return "nothing beat the default" if stays else "mixed", catch, prefers_baseline
    catch = _catch(seen, total_lead)
    prefers_baseline = bool(catch) and seen.is_dearer
    if is_default:
        if prefers_baseline:
            return "mixed", catch, True
        return "nothing beat the default", None, False
    if found.lead > 0:
        return "mixed" if catch else "better", catch, prefers_baseline
    if found.is_usually_ahead or (catch and _wins_most(found)):
        return "mixed", catch or "rare large losses could outweigh that", prefers_baseline
    if found.log_ratio and history.sign * found.log_ratio.side < 0:
        return "mixed", catch or "failures leave that in doubt", prefers_baseline
    return "no difference shown", None, prefers_baseline


def _wins_most(found: Comparison) -> bool:
    """By the sign test. One priced time-out can hide such a lead from the test of the ratios."""
    signs = [1] * found.wins + [-1] * found.losses
    return found.wins > found.losses and stats.sign_test(signs, [0] * len(signs)).p_value < 0.05


def _catch(seen: HeadToHead, total_lead: int) -> str | None:
    """What speaks against a config, however well it does on the typical instance."""
    if seen.fails_more:
        return "it fails or times out more often"
    if seen.own.failures and seen.history.penalty_is_too_good:
        return "the penalty rewards its failures"
    return "its total is worse" if total_lead < 0 else None


def _exp(value: float) -> float:
    return math.exp(min(value, _LARGEST_EXPONENT))
