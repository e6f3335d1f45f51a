"""Quality over budget: how far each leader of a tuning was from the best.

Leaders met different blocks, and share few of them with the best. So each has the cost that the
model of the whole run estimates for it, which leans on its own evaluations as far as they carry.
"""

import math
from itertools import groupby

from racing._report.figures.chart import Chart, Marks, Picture, Ruler, relative_ruler
from racing._report.figures.scale import Scale, steps
from racing._report.run.subject import Subject
from racing._result.explain.words import change_text
from racing._result.wording import clip

_MOST_POINTS = 150
_FARTHEST_DEFAULT = 8
"""A default further away than this many times the leaders' range would flatten their line."""


def quality(subject: Subject) -> Picture | None:
    explanation, spent = subject.explanation, subject.spent[-1]
    is_for_one_number = subject.plan.searches and subject.goals.is_one_number
    if not is_for_one_number or explanation is None or (costs := explanation.costs) is None:
        return None
    rows = {
        each: row for row, each in enumerate(explanation.trials.candidates) if costs.counts[row]
    }
    leaders = [(each, at) for each, at in _changes(subject) if each in rows]
    leaders = leaders[:: -math.ceil(len(leaders) / _MOST_POINTS)][::-1]
    estimates = costs.estimates - costs.estimates[explanation.best]
    heights = explanation.as_change(estimates).tolist()
    points = [(at, heights[rows[each]]) for each, at in leaders]
    caption = (
        f"Each leader's {subject.metric} relative to that of {clip(subject.best_name)}, as "
        f"estimated from all evaluations of the search. {subject.better} These evaluations chose "
        "the leaders and so flatter them; only the verdict uses fresh data."
    )
    guide = []
    if subject.default in rows:
        row, own = rows[subject.default], estimates[[rows[each] for each, _ in leaders]]
        if abs(estimates[row]) <= (_FARTHEST_DEFAULT * (own.max() - own.min()) or math.inf):
            guide = [(0, heights[row]), (spent, heights[row])]
        else:
            caption += f" The default is off the chart: {change_text(explanation, estimates[row])}."
    marks = [
        Marks("dashes", "default", guide, "the default"),
        Marks("line", "best", steps(points, spent), "the leader"),
        Marks("dot", "best", points, notes=[subject.names[each] for each, _ in leaders]),
    ]
    x = Ruler.of("evaluations spent", Scale(0, spent), whole=True)
    levels = [height for _, height in points + guide]
    y = relative_ruler(f"Relative {subject.metric}", levels, explanation.trials.by_ratio)
    return Picture("Quality over budget", caption, charts=[Chart(x, y, marks)])


def _changes(subject: Subject) -> list[tuple[int, int]]:
    """Each new leader, and the evaluations spent by then."""
    decisions = subject.history.decisions
    led = [
        (each.leader, subject.spent[each.round]) for each in decisions if each.leader is not None
    ]
    led.append((subject.names.index(subject.best_name), subject.spent[-1]))
    return [next(group) for _, group in groupby(led, lambda each: each[0])]
