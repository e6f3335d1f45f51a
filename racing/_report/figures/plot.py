"""A picture of a run as a Matplotlib figure."""

import io
import math
import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from racing._report.figures.chart import Chart, Lanes, Marks, Picture, Ruler
from racing._report.figures.style import BETTER, FAINT, INK, MUTED, WORSE, house_style, label

_COLOURS = {
    "best": BETTER,
    "default": WORSE,
    "ink": INK,
    "failed": "#c0263c",
    "live": "#99b9df",
    "front": "#5b8fcc",
    "worse": "#e8955a",
    "dominated": "#e8955a",
    "infeasible": "#dc7a88",
    "indistinguishable": "#5cb8a5",
    "budget": "#c9a0dc",
}
_PLAIN = "#98a3b0"
_SHAPES: dict[str, dict[str, Any]] = {
    "dot": {"marker": "o", "markersize": 4.5, "markeredgewidth": 0},
    "ring": {"marker": "o", "markersize": 4.5, "markerfacecolor": "none"},
    "diamond": {"marker": "D", "markersize": 8, "markeredgecolor": "white"},
    "square": {"marker": "s", "markersize": 8, "markeredgecolor": "white"},
    "cross": {"marker": "x", "markersize": 5},
    "triangle": {"marker": "^", "markersize": 5, "markerfacecolor": "none"},
    "line": {"linestyle": "-"},
    "dashes": {"linestyle": "--"},
}
_NOTE: dict[str, Any] = {"ha": "center", "color": MUTED, "fontsize": "small"}
_WIDTH, _MOST_COLUMNS = 8.0, 3


class Plot(Figure):
    """It shows itself in a notebook, though pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        with house_style():
            self.savefig(stream := io.BytesIO(), format="png", dpi=110)
        return stream.getvalue()


@house_style()
def plot(picture: Picture) -> Plot:
    figure, handles = Plot((_WIDTH, 1.2), layout="constrained"), []
    figure.suptitle(picture.title, fontweight="bold")
    if picture.lanes:
        figure.set_figheight(1.3 + 0.3 * len(picture.lanes.lanes))
        handles = _draw_lanes(figure.add_subplot(), picture.lanes)
    elif charts := picture.charts:
        columns = 2 if len(charts) == 4 else min(len(charts), _MOST_COLUMNS)
        rows = math.ceil(len(charts) / columns)
        figure.set_figheight(max(0.8 + 2.6 * rows, 4.2 if columns == 1 else 0))
        for place, chart in enumerate(charts, 1):
            is_new = place % columns == 1 % columns or chart.y.title != charts[place - 2].y.title
            _draw_chart(figure.add_subplot(rows, columns, place), chart, is_new)
        handles = [
            Line2D([], [], label=label(each.label), **_look(each)) for each in picture.legend
        ]
    else:
        figure.text(0.5, 0.4, textwrap.fill(picture.lead, 100), ha="center", va="center")
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _draw_chart(axes: Axes, chart: Chart, has_y_title: bool) -> None:
    x, y = chart.x.scale, chart.y.scale
    axes.set(xscale="log" if x.is_log else "linear", yscale="log" if y.is_log else "linear")
    axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high), title=label(chart.title), axisbelow=True)
    for marks in chart.marks:
        points = [(x.clip(at), y.clip(value)) for at, value in marks.points]
        if marks.shape == "text":
            for point, note in zip(points, marks.notes, strict=True):
                axes.annotate(label(note), point, (0, 4), textcoords="offset points", **_NOTE)
        elif points:
            axes.plot(*zip(*points, strict=True), clip_on=False, **_look(marks))
    _rule(axes.xaxis, chart.x)
    _rule(axes.yaxis, chart.y)
    axes.yaxis.label.set_visible(has_y_title)
    axes.grid(axis="y", color=FAINT)
    if chart.x.are_names and sum(len(text) + 2 for _, text in chart.x.ticks) > 26:
        axes.tick_params("x", labelrotation=45)


def _draw_lanes(axes: Axes, lanes: Lanes) -> list[Any]:
    for row, lane in enumerate(lanes.lanes):
        for spans, height, tone in ((lane.bars, 0.6, lane.tone), (lane.lines, 0.12, "ink")):
            bars = [(start, end - start) for start, end in spans]
            axes.broken_barh(bars, (row - height / 2, height), color=_COLOURS.get(tone, _PLAIN))
    rows = range(len(lanes.lanes))
    axes.set(xlim=(lanes.x.scale.low, lanes.x.scale.high), ylim=(len(rows) - 0.5, -0.5))
    axes.set_yticks(rows, [label(each.name) for each in lanes.lanes])
    notes = axes.secondary_yaxis("right")
    notes.set_ticks(rows, [label(each.note, columns=48) for each in lanes.lanes])
    for each in (axes, notes):
        each.tick_params("y", length=0)
        each.spines[["left", "right"]].set_visible(False)
    axes.spines["bottom"].set_visible(bool(lanes.x.ticks))
    _rule(axes.xaxis, lanes.x)
    return [
        Line2D([], [], color=INK, label=text)
        if tone == "line"
        else Patch(color=_COLOURS.get(tone, _PLAIN), label=text)
        for tone, text in lanes.legend.items()
    ]


def _rule(axis: Axis, ruler: Ruler) -> None:
    axis.set_ticks([at for at, _ in ruler.ticks], [label(text) for _, text in ruler.ticks])
    axis.set_ticks([], minor=True)
    axis.set_label_text(label(ruler.title, columns=60))


def _look(marks: Marks) -> dict[str, Any]:
    is_plain = marks.tone == "plain"
    look = {"linestyle": "", "linewidth": 1 if is_plain else 1.8, "alpha": 0.6 if is_plain else 1}
    return look | {"color": _COLOURS.get(marks.tone, _PLAIN)} | _SHAPES[marks.shape]
