"""Quality over budget: how far each leader of a tuning was from the best.

Leaders met different blocks, so their mean costs cannot be compared. Each is instead paired with
the best, on the blocks of both.
"""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from racing.engine import History
from racing.report.figures.scale import Scale, step_path
from racing.report.run.subject import Subject, Values
from racing.report.run.wording import number

_MOST_POINTS = 150


@dataclass(frozen=True)
class Leader:
    """`gap` is its mean cost less the best one's, on the `blocks` that both met."""

    name: str
    spent: int
    gap: float
    blocks: int


def quality(subject: Subject) -> Values | None:
    history, spent = subject.history, subject.spent
    best = history.leader
    if not subject.plan.searches or best is None or best not in history.losses.columns:
        return None
    own = history.losses.finite_column(best, list(history.losses.columns[best]))
    relative = bool((own > 0).all() or (own < 0).all())

    def measured(candidate: int, at: int) -> Leader | None:
        blocks = history.losses.shared_blocks(candidate, best)
        gap = _gap(history, candidate, best, blocks, relative=relative) if blocks else math.nan
        return (
            Leader(subject.names[candidate], at, gap, len(blocks)) if math.isfinite(gap) else None
        )

    def label(gap: float) -> str:
        return number(gap, signed=True) + "%" * relative

    leaders = [found for change in _changes(subject, best) if (found := measured(*change))]
    if not leaders or not spent[-1]:
        return None
    default = None if subject.default is None else measured(subject.default, 0)
    x = Scale(0, spent[-1])
    y = Scale.around([each.gap for each in (*leaders, default) if each])
    return {
        "leaders": leaders,
        "default": default,
        "best": subject.names[best],
        "x": x,
        "y": y,
        "path": step_path([(each.spent, each.gap) for each in leaders], x, y),
        "label": label,
        "better": "Lower" if history.sign > 0 else "Higher",
    }


def _changes(subject: Subject, best: int) -> list[tuple[int, int]]:
    """Each new leader and the evaluations spent by then, thinned from the end if they are many."""
    led = [
        (each.leader, subject.spent[each.round])
        for each in subject.history.decisions
        if each.leader is not None
    ]
    led.append((best, subject.spent[-1]))
    changes = [next(group) for _, group in groupby(led, lambda each: each[0])]
    return changes[:: -math.ceil(len(changes) / _MOST_POINTS)][::-1]


def _gap(
    history: History, candidate: int, best: int, blocks: list[int], *, relative: bool
) -> float:
    """A percentage, where the costs allow one, depends less on which instances were shared."""
    own, reference = (history.losses.finite_column(each, blocks) for each in (candidate, best))
    gap = history.sign * float(np.mean(own - reference))
    return 100 * gap / abs(float(reference.mean())) if relative else gap
