"""The front as a table to choose from. With one objective, it holds the constraints' checks."""

from collections.abc import Iterator

from racing._plain import plain
from racing._report.run.answer import to_paste
from racing._report.run.front_chart import front_chart, front_title
from racing._report.run.subject import Subject, Values
from racing._result.explain.words import value_text
from racing._result.front.member import Check, Front, Interval, Member
from racing._result.front.table import figure, front_caption, remarks_on, shown_in
from racing._result.verdict import split_headline
from racing._result.wording import clip, counted, listed, rounded
from racing._spec import DEFAULT

_MOST_PARAMETERS = 8

Cell = tuple[str, str]
"""Its text, and the small print below that."""


def front_section(subject: Subject) -> Values | None:
    if (front := subject.front) is None:
        return None
    choices = front.members if len(front.members) > 1 else []
    pastes = [(each.name, to_paste(subject, each.name, each.config)) for each in choices]
    return {
        "title": front_title(subject),
        "picture": front_chart(subject),
        "table": front_table(subject),
        "pastes": [(name, paste) for name, paste in pastes if any(paste.values())],
    }


def front_table(subject: Subject) -> Values | None:
    if (front := subject.front) is None:
        return None
    shown, goals, caption = shown_in(front), front.goals, front_caption(front)
    differing = [*dict.fromkeys(_differing(subject, front.members) + _differing(subject, shown))]
    parameters = differing[:_MOST_PARAMETERS]
    measures = [*(each.metric for each in goals.objectives), *map(str, goals.bounds)]
    has_own_column = [each.metric in front.best.costs for each in goals.bounds]
    rows = [
        [
            (clip(each.name, 40), _remarks(front, each)),
            *(_mean(mean, each.intervals[metric]) for metric, mean in each.costs.items()),
            *map(_check, each.constraints, has_own_column),
            *((_setting(each, name), "") for name in parameters),
        ]
        for each in shown
    ]
    return {
        "caption": caption if goals.has_several else split_headline(caption)[1],
        "header": ["Config", *(clip(each, 48) for each in (*measures, *parameters))],
        "rows": rows,
        "best": [each.name for each in shown].index(front.best.name),
        "notes": " ".join(_notes(subject, front, len(differing))),
    }


def _differing(subject: Subject, members: list[Member]) -> list[str]:
    """The parameters in which these differ, the most important first."""
    given = [name for each in members for name in each.config]
    return [
        name
        for name in dict.fromkeys([*subject.by_importance, *given])
        if len({repr(each.config.get(name, ...)) for each in members}) > 1
    ]


def _setting(member: Member, name: str) -> str:
    return value_text(plain(member.config[name])) if name in member.config else "–"


def _remarks(front: Front, member: Member) -> str:
    if front.goals.has_several:
        return remarks_on(front, member)
    return f"{member.failures:,} failed" * bool(member.failures)


def _mean(mean: float | None, interval: Interval | None) -> Cell:
    has_width = interval and interval[0] != interval[1]
    return figure(mean, None), " to ".join(map(rounded, interval or ())) if has_width else ""


def _check(check: Check, has_own_column: bool) -> Cell:
    if has_own_column and check.interval:
        return check.finding, ""
    mean, interval = _mean(check.mean, check.interval)
    return f"{mean}, {check.finding}" if check.interval else mean, interval


def _notes(subject: Subject, front: Front, differing: int) -> Iterator[str]:
    if front.goals.bounds and front.is_fresh:
        yield "A constraint is met or violated if the whole interval is on that side of its limit."
    if front.lost:
        names = listed(clip(each.name, 40) for each in front.lost)
        yield f"Fresh data took {names} off the front."
    if front.block_count and front.baseline_is_apart:
        count = counted(subject.history.losses.count(subject.names.index(DEFAULT)), "run")
        yield f"The default's means are of its own {count}, so do not compare them with the others."
    if differing > _MOST_PARAMETERS:
        yield f"These are {_MOST_PARAMETERS} of the {differing:,} parameters that differ."
