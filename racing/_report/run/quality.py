"""Quality over budget: how far each leader of a tuning was from the best.

Leaders met different blocks, so their mean costs cannot be compared. Each is instead paired with
the best, on the blocks where both have a cost.
"""

import math
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

from racing._report.figures.scale import Scale, step_path
from racing._report.run.subject import Subject, Values
from racing._report.run_time import gap_bound
from racing._result.wording import number

_MOST_POINTS = 150
# Beyond this the best cost is near zero, and a percentage of it says little.
_MOST_PER_CENT = 300
# A default that lies more than this many times the leaders' range away would flatten their line.
_FARTHEST_DEFAULT = 4


@dataclass(frozen=True)
class Leader:
    """`gap` is its mean cost less the best one's, which is `reference`, on the blocks of both.

    `bound` goes before the gap where capped runs make it one.
    """

    name: str
    spent: int
    gap: float
    reference: float
    blocks: int
    bound: str

    @property
    def per_cent(self) -> float:
        return 100 * self.gap / abs(self.reference) if self.reference else math.inf


def quality(subject: Subject) -> Values | None:
    if subject.spec.capping and subject.plan.searches:  # its leaders share too few blocks
        return None
    history, spent = subject.history, subject.spent
    best = history.leader
    if not subject.plan.searches or best is None or not spent[-1]:
        return None
    leaders = [each for pair in _changes(subject, best) if (each := _measure(subject, best, *pair))]
    if not leaders:
        return None
    default = None if subject.default is None else _measure(subject, best, subject.default, 0)
    # A percentage depends less on which instances were shared.
    relative = all(abs(each.per_cent) <= _MOST_PER_CENT for each in (*leaders, default) if each)
    height = attrgetter("per_cent" if relative else "gap")
    heights = list(map(height, leaders))
    reach = _FARTHEST_DEFAULT * (max(heights) - min(heights)) or math.inf
    draws_default = default is not None and abs(height(default)) <= reach
    x = Scale(0, spent[-1])
    y = Scale.around([*heights, height(default)] if draws_default else heights)
    return {
        "leaders": leaders,
        "default": default,
        "draws_default": draws_default,
        "best": subject.names[best],
        "height": height,
        "label": lambda gap: number(gap, signed=True) + "%" * relative,
        "x": x,
        "y": y,
        "path": step_path([(each.spent, height(each)) for each in leaders], x, y),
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


def _measure(subject: Subject, best: int, candidate: int, spent: int) -> Leader | None:
    losses, sign = subject.history.losses, subject.history.sign
    gap, bound = losses.gap(candidate, best), gap_bound(subject.history, candidate, best)
    if gap is None or bound is None or not math.isfinite(gap):
        return None
    blocks = losses.comparable_blocks(candidate, best)
    reference = subject.history.mean(best, blocks).value or 0.0
    return Leader(subject.names[candidate], spent, sign * gap, reference, len(blocks), bound)
