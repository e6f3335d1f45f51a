"""The pictures of the parameters: which mattered, what their values cost, and the best configs."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from racing._report.figures.chart import (
    SHARES,
    Chart,
    Lane,
    Lanes,
    Marks,
    Picture,
    Point,
    Ruler,
    relative_ruler,
)
from racing._report.figures.scale import Scale
from racing._report.run.subject import Subject
from racing._result.explain.axes import Axis
from racing._result.explain.explanation import Explanation
from racing._result.explain.words import effect_text, headline, parameter_text, place_text
from racing._result.wording import clip, counted, per_cent

_MOST_LANES, _LEAST_SHARE = 20, 0.01
_MOST_CHARTS, _MOST_POINTS = 8, 400
_MOST_ROWS, _MOST_LINES, _MOST_NAMED_LEVELS = 8, 20, 5
_INACTIVE = -0.25
"""Where a line crosses the row of a parameter that its config lacks."""
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def importance(subject: Subject) -> Picture | None:
    if (explanation := subject.explanation) is None:
        return None
    title, trials = "Which parameters mattered", explanation.trials
    lead = " ".join(headline(each) for each in subject.explanations if not each.mattering)
    most, has_several = _MOST_LANES // len(subject.explanations), subject.goals.has_several
    lanes = [lane for each in subject.explanations for lane in _lanes(each)[:most]]
    if not lanes:
        return Picture(title, lead=lead)
    caption = (
        "Each parameter's share of the variation in "
        f"{'each objective' if has_several else subject.metric} over the whole space, alone or "
        f"together with others, by a model of {counted(len(trials.candidates), 'config')}."
    )
    if not has_several and (rest := len(trials.axes) - len(lanes)):
        caption += f" Of the {len(trials.axes):,} that varied, {rest:,} showed less or no effect."
    if unvaried := sorted(set(explanation.names) - {each.name for each in trials.axes}):
        caption += f" Never varied: {clip(', '.join(unvaried), 400)}."
    return Picture(title, caption, lead, lanes=Lanes(SHARES, lanes))


def _lanes(explanation: Explanation) -> list[Lane]:
    return [
        Lane(
            parameter_text(explanation, each.parameter),
            "best" if each.matters else "other",
            f"{per_cent(each.share)}%" + ", but in doubt" * (not each.matters),
            [(0, each.share)],
        )
        for each in explanation.importance
        if explanation.mattering and (each.matters or each.share >= _LEAST_SHARE)
    ]


def values(subject: Subject) -> Picture | None:
    explained = [each for each in subject.explanations if each.mattering and each.costs]
    if not explained:
        return None
    caption = (
        f"A point is a config. Its {'height' if subject.goals.is_named else 'cost'} allows for the "
        f"instances that it met, and is relative to that of {clip(subject.best_name)}. The model's "
        "curve keeps the other parameters as in that config, and the figures are its estimates. "
        f"{subject.better} The most extreme points are drawn at the edge."
    )
    caption += " These charts take no account of the constraints." * bool(subject.goals.bounds)
    most = _MOST_CHARTS // len(explained)
    charts = [_values(each, at) for each in explained for at in each.mattering[:most]]
    return Picture("What their values cost", caption, charts=charts)


def _values(explanation: Explanation, at: int) -> Chart:
    trials, costs, profile = explanation.trials, explanation.costs, explanation.profile(at)
    assert costs is not None
    axis = trials.axes[at]
    heights, has_cost = explanation.against_best(costs.means), axis.is_active & (costs.counts > 0)
    curve = explanation.against_best(profile.values).tolist() if profile else []
    own = [each for each in (explanation.default, explanation.best) if each is not None]
    own = [each for each in own if has_cost[each]]
    usual = np.quantile(heights[has_cost], [0.01, 0.99]).tolist() if has_cost.any() else []
    levels = [*usual, *curve, *heights[own]]
    y = relative_ruler(f"Relative {explanation.metric}", levels, trials.by_ratio)
    failed = axis.is_active & (np.bincount(trials.rows, trials.failed) > 0)
    is_bound = np.bincount(trials.rows, trials.is_bound) > 0
    heights = heights.clip(y.scale.low, y.scale.high)
    row_of_failures = y.scale.at(1.08)
    if failed.any():
        scale = replace(y.scale, high=y.scale.at(1.14))
        y = replace(y, scale=scale, ticks=[*y.ticks, (row_of_failures, "failed")])
    spread = 0.5 * (np.arange(len(heights)) * _GOLDEN_RATIO % 1 - 0.5) * bool(axis.levels)
    across = _positions(axis, axis.places)

    def points(chosen: np.ndarray, levels: np.ndarray = heights) -> list[Point]:
        rows = np.flatnonzero(chosen)[:: max(math.ceil(chosen.sum() / _MOST_POINTS), 1)]
        return [*zip((across + spread)[rows].tolist(), levels[rows].tolist(), strict=True)]

    def point(row: int | None) -> list[Point]:
        if row is None or not (has_cost[row] or failed[row]):
            return []
        return [(across[row], heights[row] if has_cost[row] else row_of_failures)]

    line = [*zip(_positions(axis, profile.places), curve, strict=True)] if profile else []
    pieces = [[(x - 0.35, h), (x + 0.35, h)] for x, h in line] if axis.levels else [line]
    marks = [
        Marks("dot", "plain", points(has_cost & ~is_bound), "a config"),
        Marks("triangle", "plain", points(has_cost & is_bound & ~failed), "capped, so estimated"),
        Marks("cross", "failed", points(failed, np.full(len(failed), row_of_failures)), "failed"),
        *(Marks("line", "ink", each, "the model") for each in pieces),
        Marks("square", "default", point(explanation.default), "the default"),
        Marks("diamond", "best", point(explanation.best), "the best"),
    ]
    title = parameter_text(explanation, axis.name)
    return Chart(_ruler(axis), y, marks, title, effect_text(explanation, at))


def _positions(axis: Axis, places: np.ndarray) -> np.ndarray:
    scale = Scale(axis.low, axis.high, axis.is_log)
    return places if axis.levels else np.array([scale.at(each) for each in places.tolist()])


def _ruler(axis: Axis) -> Ruler:
    if not axis.levels:
        return Ruler.of("", Scale.around([axis.low, axis.high], axis.is_log), whole=axis.is_whole)
    ticks = [(at, place_text(axis, at)) for at in axis.grid.tolist()]
    return Ruler("", Scale(-0.5, len(ticks) - 0.5), ticks, are_names=True)


def parallel(subject: Subject) -> Picture | None:
    explanation = subject.explanation
    if explanation is None or (costs := explanation.costs) is None:
        return None
    trials, best, default = explanation.trials, explanation.best, explanation.default
    works = np.flatnonzero((costs.counts > 0) & (np.bincount(trials.rows, trials.failed) == 0))
    top = works[np.argsort(costs.estimates[works], kind="stable")[:_MOST_LINES]].tolist()
    which = f"the {len(top)} best configs"
    if subject.front:  # the best in one metric may be the worst in another
        names, front = subject.names, subject.on_front
        top = [row for row, each in enumerate(trials.candidates) if names[each] in front]
        which = "the front"
    by_name = {axis.name: axis for axis in trials.axes if axis.is_active[top].any()}
    names = [each for each in subject.by_importance if each in by_name]
    axes = [by_name[name] for name in names[:_MOST_ROWS]]
    if len(axes) < 2 or len(top) < 2:
        return None

    def line(row: int | None) -> list[Point]:
        return [] if row is None else [(_share(x, x.places[row]), -y) for y, x in enumerate(axes)]

    labels = [(place, -y, text) for y, axis in enumerate(axes) for place, text in _labels(axis)]
    marks = [
        *(Marks("line", "plain", line(row), which) for row in top),
        Marks("dashes", "default", line(default), "the default"),
        Marks("line", "best", line(best), "the best"),
        Marks("text", "ink", [each[:2] for each in labels], notes=[each[2] for each in labels]),
    ]
    lacks = any(x == _INACTIVE for each in marks for x, _ in each.points)
    x = Ruler("", Scale(-0.12 + _INACTIVE * lacks, 1.12), [(_INACTIVE, "inactive")] * lacks)
    ticks = [(-y, axis.name) for y, axis in enumerate(axes)]
    caption = (
        "A line is a config, and crosses each row at its value. Where the lines gather, the best "
        "configs agree, though a search also gathers on values that do not matter."
    )
    if len(names) > len(axes):
        caption += f" These are {len(axes)} of their {len(names):,} parameters, by importance."
    y = Ruler("", Scale(0.7 - len(axes), 0.6), ticks, are_names=True)
    title = "The configs on the front" if subject.front else "The best configs"
    return Picture(title, caption, charts=[Chart(x, y, marks)])


def _share(axis: Axis, place: float) -> float:
    return _INACTIVE if math.isnan(place) else float(place / axis.grid[-1])


def _labels(axis: Axis) -> Iterator[tuple[float, str]]:
    is_few = 0 < len(axis.levels) <= _MOST_NAMED_LEVELS
    for place in axis.grid if is_few else axis.grid[[0, -1]]:
        yield _share(axis, place), clip(place_text(axis, place), 13)
