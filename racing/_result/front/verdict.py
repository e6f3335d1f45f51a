"""The verdict of a run with several objectives or with constraints."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from racing._result.comparison import Comparison
from racing._result.front.measure import Survey, is_no_worse
from racing._result.front.member import Front, Member
from racing._result.front.table import figure
from racing._result.verdict import Answer, Finding
from racing._result.verdict_text import VerdictText, missable
from racing._result.wording import called, change, counted, listed, number, span_of_changes
from racing._spec import DEFAULT
from racing._store import Run


def on_every_metric(run: Run, on_the_cost: Answer, text: VerdictText | None) -> Answer:
    """`on_the_cost` is about the first objective alone. It has no `text` if not validated."""
    survey = Survey(run)
    front, verdict = survey.front, on_the_cost.verdict
    if front.goals.is_one_number:
        return replace(on_the_cost, front=front)
    finding, headline, body = (
        _against_the_baseline(survey, text) if text else (verdict.finding, verdict.text, [])
    )
    scope = [*text.scope()] if text else []
    if run.history.is_finished and (shortfall := _shortfall(front)):
        caution = [] if front.is_fresh else [headline]
        finding, headline, scope = "infeasible", shortfall, scope + caution
    elif text and finding in ("better", "equivalent") and (limits := _missed(survey, front.best)):
        claim = "is within the margin of" if finding == "equivalent" else "is ahead of"
        headline = f"Mixed: {text.name} {claim} {text.baseline}, but it seems to violate {limits}."
        finding = "mixed"
    words = " ".join([headline, *_checks(survey), *body, *scope])
    recommended = _recommended(survey, on_the_cost, finding)
    return Answer(replace(verdict, finding=finding, text=words), recommended, front)


def _recommended(survey: Survey, on_the_cost: Answer, finding: Finding) -> int | None:
    """A config that seems to miss a constraint never replaces the winner."""
    front, winner = survey.front, survey.run.history.leader
    safe = [x for x in (*front.members, front.baseline) if x and not _missed(survey, x)]
    if not front.is_fresh or not front.baseline:
        is_open = front.baseline in safe and not front.goals.has_several
        return on_the_cost.recommended if is_open else winner
    if _missed(survey, front.best):
        overall = _missed(survey, front.best, is_overall=True)
        choices = [front.baseline, *front.members] if overall or finding == "infeasible" else []
    elif front.best_is_outdone:
        choices = [each for each in safe if each.name == front.best.dominated_by]
    elif front.goals.has_several:
        assert survey.fresh is not None
        seen = survey.head_to_head(survey.fresh.winner, survey.fresh.baseline)
        is_risky = seen.fails_more and seen.is_dearer
        choices = [front.baseline] if finding == "worse" or is_risky else []
    else:
        is_kept = finding == "trade-off" or on_the_cost.recommended == winner
        choices = [] if is_kept else [front.baseline]
    return next((_position(survey, each) for each in choices if each in safe), winner)


def _position(survey: Survey, member: Member) -> int:
    return [each.name for each in survey.run.history.candidates].index(member.name)


def _missed(survey: Survey, member: Member, *, is_overall: bool = False) -> str:
    """The limits that its means miss over all stages, or else on fresh data. Empty if none."""
    candidate, missed = _position(survey, member), []
    for bound, check in zip(survey.front.goals.bounds, member.constraints, strict=True):
        means = [survey.overall_mean(candidate, bound.metric), *([check.mean] * (not is_overall))]
        if any(mean is None or not bound.holds(mean) for mean in means):
            missed.append(str(bound))
    return listed(missed)


def _shortfall(front: Front) -> str | None:
    findings, name = {each.finding for each in front.best.constraints}, called(front.best.name)
    if not front.is_feasible and findings != {"met"}:
        return f"Infeasible: no config was found that meets the constraints, and {name} is nearest."
    if "violated" in findings:
        return f"Infeasible: {name} met the constraints in the race, but not on fresh data."
    return None


def _checks(survey: Survey) -> Iterator[str]:
    front, winner = survey.front, _position(survey, survey.front.best)
    where, name = "on fresh data" if front.is_fresh else "in the race", called(front.best.name)
    for bound, check in zip(front.goals.bounds, front.best.constraints, strict=True):
        if check.mean is None:
            yield f"The constraint {bound} cannot be checked, since every run of {name} failed."
            continue
        state, overall = f"is {check.finding}", survey.overall_mean(winner, bound.metric)
        is_disputed = overall is not None and bound.holds(overall) != bound.holds(check.mean)
        if check.finding == "unclear":
            state = f"seems to be {'met' if bound.holds(check.mean) else 'violated'}"
            state += ", though not beyond doubt" * front.is_fresh
            state = "is in doubt" if is_disputed else state
        mean = figure(check.mean, check.interval)
        if front.best.failures:
            mean += ", without its failures" + " that have no price" * _has_prices(
                survey, bound.metric
            )
        yield f"The constraint {bound} {state}: {where}, {name} has a mean of {mean}."
        if is_disputed:
            yield f"Over all of its runs, the mean is {figure(overall, None)}."
    if any(x.finding == "met" and x.interval != (x.mean, x.mean) for x in front.best.constraints):
        yield _on_unseen_spikes(survey, winner)


def _has_prices(survey: Survey, *metrics: str) -> bool:
    """Whether a time-out or a failure has a value in one of these metrics."""
    spec = survey.run.header.spec
    pairs = zip(spec.goals.measures, spec.pricings, strict=True)
    return any(x.metric in metrics and own.price_of_a_failure is not None for x, own in pairs)


def _on_unseen_spikes(survey: Survey, candidate: int) -> str:
    assert survey.fresh is not None
    runs = survey.records[candidate].runs.values()
    count, unit = len({each.instance for each in runs}), "instances"
    if survey.fresh.by_seed:
        count, unit = len(runs), "runs"
    return f"Its {count:,} {unit} can miss large values on up to {missable(count)}% of all {unit}."


def _against_the_baseline(survey: Survey, text: VerdictText) -> tuple[Finding, str, list[str]]:
    """A baseline that breaks the constraints is no reason to call the winner worse."""
    finding, headline, body = text.verdict.finding, text.headline(), [*text.body()]
    if survey.front.goals.has_several:
        finding, headline, body = _on_several(survey, text)
    if not (flaw := _flaw_of_the_baseline(survey, text, finding)):
        return finding, headline, body
    is_behind = text.found.lead < 0 and not survey.front.goals.has_several
    if finding == "worse" or (finding == "mixed" and is_behind):
        return "trade-off", f"Trade-off: {text.name} is behind, but {flaw}.", body
    return finding, headline, [*body, f"Note that {flaw}."]


def _flaw_of_the_baseline(survey: Survey, text: VerdictText, finding: Finding) -> str | None:
    """A runner-up that is ahead has lost for not being safe, so it needs to be shown safe now."""
    front, verdict = survey.front, text.verdict
    assert front.baseline is not None
    is_ahead = finding == "worse" or survey.run.history.sign * (verdict.difference or 0) > 0
    needs_proof = is_ahead and verdict.baseline != DEFAULT and not front.goals.has_several
    for bound, check in zip(front.goals.bounds, front.baseline.constraints, strict=True):
        if check.mean is None:
            return None
        if not bound.holds(check.mean) or (needs_proof and check.finding != "met"):
            verb = "violates" if check.finding == "violated" else "is not shown to meet"
            mean = figure(check.mean, check.interval)
            return f"{text.baseline} {verb} {bound}, with a mean of {mean}"
    if limits := _missed(survey, front.baseline, is_overall=True):
        return f"over all of its runs, {text.baseline} misses {limits}"
    return None


def _on_several(survey: Survey, text: VerdictText) -> tuple[Finding, str, list[str]]:
    front, fresh = survey.front, survey.fresh
    assert fresh is not None
    body = [*text.failures(), *_against_the_default(front), *_survival(front)]
    if front.best.name == DEFAULT and not any(each.beats_default for each in front.members):
        return "nothing beat the default", "Nothing beat the default in every objective.", body
    if text.verdict.baseline != DEFAULT and len(front.members) > 1 and not front.best_is_outdone:
        count = len(front.members)
        headline = f"Trade-off: the front has {count:,} configs, and {text.name} is the compromise."
        return "trade-off", headline, body
    found = survey.comparisons(fresh.winner, fresh.baseline)
    finding, headline = _headline(found, text)
    if not any(each.covered for each in found.values()):
        return finding, headline, body
    changes = listed(_change(metric, each) for metric, each in found.items())
    where = ""
    if text.found.own.failures or text.found.other.failures:
        where = " where both worked" + " or have a price" * _has_prices(survey, *found)
    return finding, headline, [f"Against {text.baseline}{where}, {changes}.", *body]


def _headline(found: Mapping[str, Comparison], text: VerdictText) -> tuple[Finding, str]:
    name, baseline = text.name, text.baseline
    ahead = [metric for metric, each in found.items() if each.lead > 0]
    behind = [metric for metric, each in found.items() if each.lead < 0]
    unclear = listed(metric for metric in found if metric not in ahead + behind)
    beats, loses = (f"{name} {verb} {baseline} in" for verb in ("beats", "loses to"))
    if ahead and behind:
        return "trade-off", f"Trade-off: {beats} {listed(ahead)}, and loses in {listed(behind)}."
    if ahead and text.seen.fails_more:
        return "mixed", f"Mixed: {beats} {listed(ahead)}, but it fails or times out more often."
    if behind and text.seen.reversed.fails_more:
        return "mixed", f"Mixed: {loses} {listed(behind)}, but it fails or times out less often."
    if ahead and all(map(is_no_worse, found.values())):
        where = f"{listed(ahead)}, and equals it in {unclear}" if unclear else "every objective"
        return "better", f"Better: {beats} {where}."
    if behind and not unclear:
        return "worse", f"Worse: on fresh data, {loses} every objective."
    if ahead or behind:
        claim = f"{beats if ahead else loses} {listed(ahead or behind)}"
        return "mixed", f"Mixed: {claim}, and no difference is shown in {unclear}."
    return "no difference shown", f"No difference shown between {name} and {baseline}."


def _change(metric: str, found: Comparison) -> str:
    """As in "size is typically 12% lower (95% interval 9 to 15%)"."""
    if not (found.wins or found.losses):
        return f"{metric} is the same"
    if estimate := found.log_ratio:
        ratio, *ends = (
            math.exp(min(each, 700)) for each in (estimate.value, *(estimate.interval or ()))
        )
        size, span = (
            f"is typically {change(ratio)}",
            span_of_changes(ends[0], ends[1]) if ends else "",
        )
    else:
        estimate = found.difference
        assert estimate is not None
        size = f"differs by {number(estimate.value, signed=True)} on average"
        span = " to ".join(number(end, signed=True) for end in estimate.interval or ())
    return f"{metric} {size}" + f" (95% interval {span})" * bool(span)


def _against_the_default(front: Front) -> Iterator[str]:
    if front.best.beats_default is None or len(front.members) == 1:
        return
    winners = [each for each in front.members if each.beats_default]
    if not winners:
        yield "No config on the front is shown to beat the default in every objective."
        return
    verb = "beats" if len(winners) == 1 else "beat"
    yield f"On the front, {_names(winners)} {verb} the default in every objective."


def _survival(front: Front) -> Iterator[str]:
    """How much of the front was luck."""
    count, best = len(front.members) + len(front.lost), front.best
    if count == 1:
        return
    shaken = [each for each in front.members if each.dominated_by]
    held = sum(not each.dominated_by and None not in each.costs.values() for each in front.members)
    yield f"On fresh data, {held:,} of the {counted(count, 'chosen config')} stay undominated."
    if front.best_is_outdone:
        shaken = [each for each in shaken if each.name != best.name]
        rival = called(best.dominated_by or "")
        yield f"The compromise does not: {rival} dominates it beyond doubt, so prefer that."
    if shaken:
        yield f"It may be noise that puts {_names(shaken)} behind another."
    if front.lost:
        cause = "dominated" + " or infeasible" * bool(front.goals.bounds)
        yield f"We took {_names(front.lost)} off the front, as {cause} beyond doubt."


def _names(members: list[Member]) -> str:
    return listed(called(each.name) for each in members)
