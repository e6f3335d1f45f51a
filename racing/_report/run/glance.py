"""The first screen of a report: what to use, how much better it is, and why."""

from typing import NamedTuple

from racing._evaluation import Config
from racing._history.ablation import differences
from racing._plain import plain
from racing._report.figures.chart import SHARES, Lane, Lanes
from racing._report.run.subject import Subject, Values
from racing._result.ablation_text import cures, step_label
from racing._result.explain.words import effect_text, headline
from racing._result.verdict import Verdict, split_headline
from racing._result.wording import clip, counted, number, per_cent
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
    """It never recommends more firmly than the verdict allows."""
    verdict, name = subject.result.verdict, subject.best_name
    if verdict.baseline == DEFAULT and verdict.finding == "worse":
        return {"title": "The default", "rows": [], "notes": [f"{clip(name)} lost to it."]}
    title = "The default" if name == DEFAULT else clip(name, 60)
    if verdict.baseline == DEFAULT and verdict.finding != "better":
        title = f"The default, or {title}"
    rows, path, notes = _changes(subject), subject.ablation, []
    if more := len(rows[_MOST_VALUES:]):
        noun = "value" if subject.default is None else "change"
        notes.append(f"And {counted(more, f'more {noun}')}.")
    if path and path.kept and path.kept_interval and 0 < path.simplest_steps < len(path.steps):
        count = len(path.simplest_changes)
        first = "first change" if count == 1 else f"first {count} changes"
        notes.append(f"The {first} alone kept {path.kept:.0%} of the gain.")
    title += ", so far" * (not subject.history.is_finished)
    return {"title": title, "rows": rows[:_MOST_VALUES], "notes": notes}


def _changes(subject: Subject) -> list[tuple[str, str, str]]:
    """Where the best config differs from the default, with both values. Gains come first."""
    candidates, path, explanation = (
        subject.history.candidates,
        subject.ablation,
        subject.explanation,
    )
    default = {} if subject.default is None else candidates[subject.default].config
    changes = differences(candidates[subject.names.index(subject.best_name)].config, default)
    order = [each for step in path.steps for each in step.changes] if path else []
    order += [each.parameter for each in explanation.importance] if explanation else []

    def text(name: str, config: Config) -> str:
        value = plain(config.get(name, ""))
        return clip(subject.spellings.get((name, repr(value))) or str(value), 40)

    names = (each for each in dict.fromkeys([*order, *changes]) if each in changes)
    return [(each, text(each, changes), text(each, default)) for each in names]


def _gain(subject: Subject) -> Values:
    """A figure stands out only if the verdict backs it."""
    verdict = subject.result.verdict
    if verdict.baseline is None:
        cause = split_headline(verdict.text)[0].partition(": ")[2]
        return {"title": "Not validated", "text": cause[:1].upper() + cause[1:]}
    rival = "the default" if verdict.baseline == DEFAULT else clip(verdict.baseline, 40)
    name = "The default" if subject.best_name == DEFAULT else clip(subject.best_name, 40)
    title, text = verdict.finding.capitalize(), ""
    if verdict.failures or verdict.baseline_failures:
        text = f"Failures: {verdict.failures:,} against {verdict.baseline_failures:,}."
    if verdict.finding == "better" and (size := _size(verdict, subject.spec.target.cost_is_time)):
        scope = "Where both have a cost" if text else size.scope
        title, text = size.title, f"{scope} (95% interval {size.interval}). {text}"
    instances = counted(verdict.instance_count, "instance")
    score = f"{name} is ahead of {rival} on {verdict.wins:,} of {instances}."
    return {"title": title, "text": f"{text} {score}"}


def _size(verdict: Verdict, is_time: bool) -> Size | None:
    """None unless the costs themselves show the gain. Failures can make a config better too."""
    if verdict.ratio and (ends := verdict.ratio_interval) and not ends[0] <= 1 <= ends[1]:
        side = (("higher", "slower"), ("lower", "faster"))[verdict.ratio < 1][is_time]
        near, far = map(per_cent, sorted(abs(each - 1) for each in ends))
        title = f"{per_cent(verdict.ratio - 1)}% {side}"
        return Size(title, "On a typical instance", f"{near} to {far}%")
    if verdict.difference and (ends := verdict.interval) and not ends[0] <= 0 <= ends[1]:
        size, low, high = (number(each, signed=True) for each in (verdict.difference, *ends))
        return Size(f"{size} in cost", "On average", f"{low} to {high}")
    return None


def _why(subject: Subject) -> Values | None:
    """By the ablation, which measured it, or else by the model. A bare list has neither."""
    path, explanation = subject.ablation, subject.explanation
    if path and path.kept_interval:
        steps = sorted(path.steps[: path.simplest_steps], key=lambda each: -(each.share or 0))
        shares = [(step_label(each), each.share) for each in steps if each.share and each.share > 0]
        text = " ".join(["Shares of the gain, as the ablation measured them.", *cures(path)])
    elif explanation and explanation.mattering:
        shares = [(each.parameter, each.share) for each in explanation.importance if each.matters]
        first = effect_text(explanation, explanation.mattering[0])
        text = f"Shares of the variation in cost. {first}"
    else:
        return {"lanes": None, "text": headline(explanation)} if explanation else None
    lanes = [Lane(name, "best", f"{per_cent(x)}%", [(0, x)]) for name, x in shares[:_MOST_REASONS]]
    return {"lanes": Lanes(SHARES, lanes), "text": text}
