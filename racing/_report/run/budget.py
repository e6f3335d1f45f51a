"""What a run spent, and on what."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from racing._report.run.subject import Subject, Values
from racing._result.description import busy_share, describe_duration

_STAGES = {"race": "race", "search": "search", "final": "final race", "validation": "verdict"}


def budget(subject: Subject) -> Values:
    history, progress, limits = subject.history, subject.run.progress, subject.spec.budget
    stages = Counter(history.rounds[each.round - 1].stage for each in history.evaluations.values())
    on_top = stages["validation"] if subject.plan.verdict_is_on_top else 0
    charged = len(history.evaluations) - on_top
    wall, target = progress.wall_seconds, history.target_seconds
    meters = {
        "Evaluations": _meter(charged, limits.evaluations, "{:,}".format),
        "Time on the clock": _meter(wall, limits.wall_seconds, _duration),
        "Time in the target": _meter(target, limits.target_seconds, _duration),
    }
    if busy := busy_share(target, progress.slot_seconds):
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
