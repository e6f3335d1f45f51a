"""What a run spent, and on what."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from racing._report.figures.chart import SHARES, Lane, Lanes
from racing._report.run.subject import Subject, Values
from racing._report.run_time import (
    USES,
    capped_share,
    is_about_speed,
    speed_up,
    where_the_time_went,
)
from racing._result.description import busy_share, describe_duration
from racing._result.wording import counted, number

_STAGES = {"race": "race", "search": "search", "final": "final race", "validation": "verdict"}
_TONES = dict(zip(USES, ("live", "indistinguishable", "worse", "other", "budget"), strict=True))


def time(subject: Subject) -> Values | None:
    history, spec = subject.history, subject.spec
    if not is_about_speed(subject.run) or not (uses := where_the_time_went(subject.run)):
        return None
    is_time = (
        history.currency == "seconds"
        or history.resource.cost_is_time
        or spec.target.cost_is_seconds
    )
    show = _duration if is_time else number
    lanes = [
        Lane(
            each.name.capitalize(),
            _TONES[each.name],
            f"{each.share:.0%}: {show(each.amount)} in {counted(each.runs, 'run')}",
            [(0, each.share)],
        )
        for each in uses
    ]
    return {
        "speed_up": speed_up(history),
        "finding": subject.result.verdict.finding,
        "capped": capped_share(uses) if spec.capping else None,
        "noun": "time" if is_time else "work",
        "lanes": Lanes(SHARES, lanes),
    }


def budget(subject: Subject) -> Values:
    history, progress, limits = subject.history, subject.run.progress, subject.spec.budget
    stages = Counter(history.rounds[each.round - 1].stage for each in history.calls())
    on_top = stages["validation"] if subject.plan.verdict_is_on_top else 0
    charged = history.evaluation_count - on_top
    times = subject.run.charged_time
    wall = times["wall_seconds"] if limits.wall_seconds else progress.wall_seconds
    target = times["target_seconds"] if limits.target_seconds else history.target_seconds
    meters = {
        "Evaluations": _meter(charged, limits.evaluations, "{:,}".format),
        "Time on the clock": _meter(wall, limits.wall_seconds, _duration),
        "Time in the target": _meter(target, limits.target_seconds, _duration),
    }
    if limits.total_cost:
        meters["Total cost"] = _meter(subject.run.total_cost, limits.total_cost, number)
    if busy := busy_share(history.target_seconds, progress.slot_seconds):
        meters["Workers busy"] = f"{busy:.0%}", busy
    return {
        "meters": meters,
        "stages": [f"{n:,} on the {_STAGES[stage]}" for stage, n in stages.items()],
        "on_top": on_top,
    }


def _meter(
    used: float, limit: float | None, show: Callable[[Any], str]
) -> tuple[str, float | None]:
    """The text, and the share of the limit if there is one."""
    return (f"{show(used)} of {show(limit)}", min(used / limit, 1)) if limit else (show(used), None)


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < 10 else describe_duration(seconds)
