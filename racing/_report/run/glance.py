"""The first screen of a report: what to use, how much better it is, and why."""

from collections.abc import Iterator
from typing import NamedTuple

from racing._evaluation import Config
from racing._history.ablation import differences
from racing._plain import plain
from racing._report.figures.chart import SHARES, Lane, Lanes
from racing._report.run.subject import Subject, Values
from racing._result.ablation_text import cures, step_label
from racing._result.explain.words import effect_text, headline, parameter_text
from racing._result.front.member import Front, Member
from racing._result.front.table import shown_in
from racing._result.verdict import split_headline
from racing._result.wording import called, clip, counted, listed, number, per_cent, rounded
from racing._spec import DEFAULT

_MOST_VALUES, _MOST_REASONS = 5, 3


class Size(NamedTuple):
    title: str
    scope: str
    interval: str


def glance(subject: Subject) -> Values | None:
    if subject.result.best is None:
        return None
    return {"use": _use(subject), "gain": _gain(subject), "why": _why(subject)}


def _use(subject: Subject) -> Values:
    verdict, name, front = subject.result.verdict, subject.best_name, subject.front
    assert subject.result.recommended is not None
    chosen = subject.result.recommended.name
    title = "The default" if chosen == DEFAULT else clip(chosen, 60)
    if chosen != name:
        notes = [f"The race chose {called(name)}, but the evidence is against it."]
        notes += _instead(front) if front and verdict.finding == "infeasible" else ()
        return {"title": title, "rows": _changes(subject, chosen)[:_MOST_VALUES], "notes": notes}
    rows, path, notes = _changes(subject, name), subject.ablation, []
    may_keep_default = verdict.baseline == DEFAULT and not (front and _rules_out_default(front))
    if may_keep_default and verdict.finding != "better":
        notes.append("It is not shown to be plainly better than the default.")
    if subject.is_infeasible:
        title = "Nothing that was found meets the constraints"
        notes.append(f"The nearest is {called(name)}.")
    elif front and verdict.finding == "infeasible":
        return {"title": f"Not {called(name)}", "rows": [], "notes": [*_instead(front)]}
    elif front:
        notes += _on_the_choice(front)
    if more := len(rows[_MOST_VALUES:]):
        noun = "value" if subject.default is None else "change"
        notes.append(f"And {counted(more, f'more {noun}')}.")
    if path and path.kept and path.kept_interval and 0 < path.simplest_steps < len(path.steps):
        count = len(path.simplest_changes)
        first = "first change" if count == 1 else f"first {count} changes"
        notes.append(f"The {first} alone kept {path.kept:.0%} of the gain.")
    title += ", so far" * (not subject.history.is_finished)
    return {"title": title, "rows": rows[:_MOST_VALUES], "notes": notes}


def _rules_out_default(front: Front) -> bool:
    is_beaten = front.goals.has_several and any(each.beats_default for each in front.members)
    return is_beaten or _default_misses(front)


def _default_misses(front: Front) -> bool:
    """Whether there is a default, and its means are not within the constraints."""
    if front.baseline is None or front.baseline.name != DEFAULT:
        return False
    checks = zip(front.goals.bounds, front.baseline.constraints, strict=True)
    return any(check.mean is None or not bound.holds(check.mean) for bound, check in checks)


def _instead(front: Front) -> Iterator[str]:
    yield "It met the constraints in the race, but not on fresh data."
    if safe := [x.name for x in shown_in(front) if all(c.finding == "met" for c in x.constraints)]:
        yield f"They are met by {listed(map(called, safe), 4)}."


def _on_the_choice(front: Front) -> Iterator[str]:
    name = called(front.best.name)
    if len(front.members) > 1:
        yield f"Of the {len(front.members):,} configs on the front, {name} is the compromise."
    winners = [called(each.name) for each in front.members if each.beats_default]
    if winners and not front.best.beats_default:
        yield f"To beat the default in every objective, choose among {listed(winners, 4)}."
    if doubts := [each.constraint for each in front.best.constraints if each.finding != "met"]:
        yield f"It is not beyond doubt that {name} meets {listed(map(clip, doubts))}."
    if front.is_fresh and _default_misses(front):
        yield "The default does not seem to meet the constraints."


def _changes(subject: Subject, candidate: str) -> list[tuple[str, str, str]]:
    """Where the config differs from the default, with both values. Gains come first."""
    candidates, path = subject.history.candidates, subject.ablation
    default = {} if subject.default is None else candidates[subject.default].config
    changes = differences(candidates[subject.names.index(candidate)].config, default)
    order = [each for step in path.steps for each in step.changes] if path else []
    order += subject.by_importance

    def text(name: str, config: Config) -> str:
        value = plain(config.get(name, ""))
        return clip(subject.spellings.get((name, repr(value))) or str(value), 40)

    names = (each for each in dict.fromkeys([*order, *changes]) if each in changes)
    return [(each, text(each, changes), text(each, default)) for each in names]


def _gain(subject: Subject) -> Values:
    """A figure stands out only if the verdict backs it."""
    verdict = subject.result.verdict
    if verdict.baseline is None and verdict.finding == "infeasible":
        return {"title": "Infeasible", "text": "This was not checked on fresh data."}
    if verdict.baseline is None:
        cause = split_headline(verdict.text)[0].partition(": ")[2]
        return {"title": "Not validated", "text": cause[:1].upper() + cause[1:]}
    rival = called(verdict.baseline)
    name = "The default" if subject.best_name == DEFAULT else clip(subject.best_name, 40)
    title, text = verdict.finding.capitalize(), ""
    if verdict.failures or verdict.baseline_failures:
        text = (
            f"Failures in all stages: {verdict.failures:,} against {verdict.baseline_failures:,}."
        )
    if (front := subject.front) and front.baseline and front.goals.has_several:
        return {"title": title, "text": f"{_means(front.best, front.baseline)} {text}"}
    if verdict.finding == "better" and (size := _size(subject)):
        scope = "Where both have a cost" if text else size.scope
        title, text = size.title, f"{scope} (95% interval {size.interval}). {text}"
    instances = counted(verdict.instance_count, "instance")
    metric = f" in {subject.metric}" * subject.goals.is_named
    score = f"{name} is ahead of {rival}{metric} on {verdict.wins:,} of {instances}."
    return {"title": title, "text": f"{text} {score}"}


def _means(best: Member, baseline: Member) -> str:
    pairs = [
        f"{clip(metric, 40)} {rounded(own)} against {rounded(other)}"
        for metric, own in best.costs.items()
        if own is not None and (other := baseline.costs[metric]) is not None
    ]
    names = f"{called(best.name)} and {called(baseline.name)}"
    return f"Means of {names} on fresh data: {'; '.join(pairs)}." if pairs else ""


def _size(subject: Subject) -> Size | None:
    """None unless the costs themselves show the gain. Failures can make a config better too."""
    verdict, is_time = subject.result.verdict, subject.history.pricing.cost_is_time
    if verdict.ratio and (ends := verdict.ratio_interval) and not ends[0] <= 1 <= ends[1]:
        side = (("higher", "slower"), ("lower", "faster"))[verdict.ratio < 1][is_time]
        near, far = map(per_cent, sorted(abs(each - 1) for each in ends))
        title = f"{per_cent(verdict.ratio - 1)}% {side}"
        title += f" {subject.metric}" * (subject.goals.is_named and not is_time)
        return Size(title, "On a typical instance", f"{near} to {far}%")
    if verdict.difference and (ends := verdict.interval) and not ends[0] <= 0 <= ends[1]:
        size, low, high = (number(each, signed=True) for each in (verdict.difference, *ends))
        return Size(f"{size} in {subject.metric}", "On average", f"{low} to {high}")
    return None


def _why(subject: Subject) -> Values | None:
    """By the ablation, which measured it, or else by the model. A bare list has neither."""
    path, explanation = subject.ablation, subject.explanation
    title = "What matters?"  # in the whole space, which need not be what gave the gain
    if path and path.kept_interval:
        title = "Why?"
        steps = sorted(path.steps[: path.simplest_steps], key=lambda each: -(each.share or 0))
        shares = [(step_label(each), each.share) for each in steps if each.share and each.share > 0]
        text = " ".join(["Shares of the gain, as the ablation measured them.", *cures(path)])
    elif explanation and subject.goals.has_several:
        return {"title": title} | _why_in_each(subject)
    elif explanation and explanation.mattering:
        shares = [(each.parameter, each.share) for each in explanation.importance if each.matters]
        first = effect_text(explanation, explanation.mattering[0])
        text = f"Shares of the variation in {subject.metric}. {first}"
    else:
        return (
            {"title": title, "lanes": None, "text": headline(explanation)} if explanation else None
        )
    return {"title": title, "lanes": _lanes(shares[:_MOST_REASONS]), "text": text}


def _why_in_each(subject: Subject) -> Values:
    """The parameter that moves each objective most."""
    shares = [
        (parameter_text(each, first.parameter), first.share)
        for each in subject.explanations
        if each.mattering and (first := next(row for row in each.importance if row.matters))
    ]
    texts = ["The largest share of the variation in each objective."] * bool(shares)
    texts += [headline(each) for each in subject.explanations if not each.mattering]
    return {"lanes": _lanes(shares) if shares else None, "text": " ".join(texts)}


def _lanes(shares: list[tuple[str, float]]) -> Lanes:
    return Lanes(SHARES, [Lane(name, "best", f"{per_cent(x)}%", [(0, x)]) for name, x in shares])
