"""The picture of a front: each pair of objectives, and each constrained metric beside the first."""

from collections.abc import Iterator
from itertools import combinations

from racing._report.figures.chart import Chart, Marks, Picture, Point, Ruler, Shape, Tone
from racing._report.figures.scale import Scale
from racing._report.run.front_points import Spread, needs_estimates, spread_of
from racing._report.run.subject import Subject
from racing._result.front.member import Front
from racing._result.front.table import shown_in
from racing._result.wording import clip, counted, listed, rounded
from racing._space.bounds import Bound
from racing._spec import DEFAULT

_WIDE = 10
"""Values that span more than this factor get a log axis."""
_FARTHEST_LIMIT = 3
"""A limit that all meet by more than this many times their range would squeeze them together."""
_LONGEST_NAME = 15
_LETTER, _LINE = 2.7, 7.0
"""The room that a name takes on a small chart, in per cent of its width and of its height."""


def front_title(subject: Subject) -> str:
    is_a_front = subject.goals.has_several and not subject.is_infeasible
    title = "The front" if is_a_front else "The constraints"
    return title + " so far" * (not subject.history.is_finished)


def front_chart(subject: Subject) -> Picture | None:
    if (front := subject.front) is None:
        return None
    spreads = [spread_of(subject, front, each) for each in front.goals.metrics]
    count = len(front.goals.objectives)
    pairs = [*combinations(spreads[:count], 2), *((spreads[0], each) for each in spreads[count:])]
    charts = [_chart(subject, front, x, y) for x, y in pairs if x.means.keys() & y.means.keys()]
    if not charts:
        return None
    return Picture(front_title(subject), " ".join(_caption(subject, front, spreads)), charts=charts)


def _chart(subject: Subject, front: Front, across: Spread, up: Spread) -> Chart:
    x, y = _ruler(front, across), _ruler(front, up)
    points = {
        name: (mean, up.means[name]) for name, mean in across.means.items() if name in up.means
    }

    def marks(shape: Shape, tone: Tone, label: str, *names: str) -> Marks:
        drawn = {name: points[name] for name in names if name in points}
        notes = [
            f"{clip(name, 40)}: {clip(across.metric, 40)} {rounded(a)}, "
            f"{clip(up.metric, 40)} {rounded(b)}"
            for name, (a, b) in drawn.items()
        ]
        return Marks(shape, tone, [*drawn.values()], label, notes)

    bars = [[(end, b) for end in across.bars.get(name, ())] for name, (_, b) in points.items()]
    bars += [[(a, end) for end in up.bars.get(name, ())] for name, (a, _) in points.items()]
    left, right, bottom, top = x.scale.low, x.scale.high, y.scale.low, y.scale.high
    limits = {each: [(each.limit, bottom), (each.limit, top)] for each in _limits(front, across)}
    limits |= {each: [(left, each.limit), (right, each.limit)] for each in _limits(front, up)}
    others = [each for each in front.members if each.name != front.best.name]
    sound = [each.name for each in others if not each.dominated_by]
    shaken = [each.name for each in others if each.dominated_by]
    role = "the compromise" if len(front.members) > 1 else "the best"
    named = _with_room(points, front.best.name, x.scale, y.scale)
    every = [
        *(Marks("line", "plain", each, "95% interval") for each in bars),
        *(Marks("dashes", "failed", line, clip(str(each), 48)) for each, line in limits.items()),
        Marks("text", "ink", [*named.values()], notes=[clip(x, _LONGEST_NAME) for x in named]),
        marks("cross", "failed", "taken off the front", *(each.name for each in front.lost)),
        marks("square", "default", "the default", DEFAULT),
        marks("ring", "front", "on the front, but behind another", *shaken),
        marks("dot", "front", "on the front", *sound),
        marks("diamond", "best", "the nearest" if subject.is_infeasible else role, front.best.name),
    ]
    return Chart(x, y, every)


def _ruler(front: Front, spread: Spread) -> Ruler:
    values = [*_values(spread), *(each.limit for each in _limits(front, spread))]
    scale = Scale.around(values, min(values) > 0 and max(values) > _WIDE * min(values))
    sign = dict(front.goals.objectives).get(spread.metric)
    hints = [f"{'lower' if sign > 0 else 'higher'} is better"] if sign else []
    hints += ["log scale"] * scale.is_log
    return Ruler.of(clip(spread.metric, 40) + f" ({', '.join(hints)})" * bool(hints), scale)


def _values(spread: Spread) -> list[float]:
    return [*spread.means.values(), *(end for bar in spread.bars.values() for end in bar)]


def _limits(front: Front, spread: Spread) -> list[Bound]:
    """Those that are on its axis."""
    values = _values(spread)
    low, high = min(values, default=0), max(values, default=0)
    reach = _FARTHEST_LIMIT * (high - low or abs(high))
    return [
        each
        for each in front.goals.bounds
        if each.metric == spread.metric
        and (low - reach <= each.limit <= high + reach or not each.holds(low))
    ]


def _with_room(points: dict[str, Point], first: str, x: Scale, y: Scale) -> dict[str, Point]:
    """The points whose names can be written without running into each other."""
    named: dict[str, Point] = {}

    def collide(one: str, other: str) -> bool:
        letters = sum(min(len(each), _LONGEST_NAME) for each in (one, other)) / 2
        (a, b), (c, d) = points[one], points[other]
        return abs(x(a) - x(c)) < _LETTER * letters and abs(y(b) - y(d)) < _LINE

    for name in sorted(points, key=lambda each: each != first):
        if not any(collide(name, each) for each in named):
            named[name] = points[name]
    return named


def _caption(subject: Subject, front: Front, spreads: list[Spread]) -> Iterator[str]:
    source = "on fresh data" if front.is_fresh else "from the race, which flatter it"
    if needs_estimates(subject, front):
        yield (
            "The configs met different instances, so a point is an estimate that allows for that, "
            f"and differs from the table's mean. It rests on runs {source}."
        )
    else:
        yield f"A point is a config's mean of {counted(front.block_count, 'run')} {source}."
    if plain := [clip(each.metric, 40) for each in spreads if each.bars and not each.is_paired]:
        yield f"The bars for {listed(plain)} are the 95% intervals of the means."
    if paired := [clip(each.metric, 40) for each in spreads if each.is_paired]:
        yield (
            f"The bars for {listed(paired)} are paired 95% intervals. They leave out how much the "
            "instances differ, so they suit comparing the configs. The table's are longer."
        )
    everyone = (each for each in (*shown_in(front), *front.lost) if each.name in spreads[-1].means)
    if failing := [clip(each.name, 40) for each in everyone if each.failures]:
        yield f"Some runs of {listed(failing)} failed, so their means may flatter them."
    drawn = {bound for each in spreads for bound in _limits(front, each)}
    if far := [clip(str(each), 48) for each in front.goals.bounds if each not in drawn]:
        yield f"All are far within {listed(far)}, which is off the chart."
    if front.baseline and front.baseline.name == DEFAULT and DEFAULT not in spreads[-1].means:
        yield "The default is not drawn, for want of runs that worked."
