"""Critical-difference diagrams, after Demšar (2006), figure 1.

All lengths are in points, and y runs down the page, so the figure grows with its content.
"""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from racing._report.figures import style

_MARGIN = 10.0
_GAP = 6.0
_OVERHANG = 12.0
_BAR_PITCH = 6.5
_AXIS_Y = 46.0
_RULER_HEIGHT = 22.0


@dataclass(frozen=True)
class Entry:
    """An algorithm at its mean rank or mean score."""

    name: str
    position: float
    colour: str = style.INK
    bold: bool = False


@dataclass(frozen=True)
class Axis:
    """The axis runs from `best` on the left to `worst` on the right."""

    title: str
    best: float
    worst: float
    integer: bool = False


@style.house_style()
def critical_difference_diagram(
    entries: Sequence[Entry],
    axis: Axis,
    *,
    legend: str,
    difference: float | None = None,
    groups: Sequence[Sequence[int]] = (),
    control: int | None = None,
) -> Figure:
    """Draw the entries, which come best first, with a bar across each group of their indices.

    The critical `difference` is shown as a ruler, and as a band to either side of a `control`.
    """
    ticks = _ticks(axis, len(entries))
    first, last = (ticks[0], ticks[-1]) if not axis.integer else (axis.best, axis.worst)
    half = math.ceil(len(entries) / 2)
    sides = (entries[:half], entries[half:][::-1])
    figures = _formatter(axis, [entry.position for entry in entries])
    value_width = max(style.text_width(figures(entry.position)) for entry in entries) + _GAP
    margins = [_MARGIN + _names_width(side) + _GAP + value_width + _OVERHANG for side in sides]
    length = min(260 + 6 * len(entries), 440)
    width = margins[0] + length + margins[1]

    def x_of(position: float) -> float:
        return margins[0] + length * (position - first) / (last - first)

    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    axis_y = _AXIS_Y + (_RULER_HEIGHT if difference else 0) - 8
    _draw_axis(axes, {x_of(tick): f"{tick:.12g}" for tick in ticks}, axis_y)
    _line(axes, [margins[0], margins[0] + length], [axis_y, axis_y])
    _text(axes, margins[0] + length / 2, _MARGIN + 2, axis.title, color=style.MUTED)
    xs = [x_of(entry.position) for entry in entries]
    y = _draw_bars(axes, [[xs[index] for index in group] for group in groups], axis_y)
    if difference:
        reach = length * difference / abs(last - first)
        _draw_ruler(axes, margins[0], min(reach, length), axis_y - 26, difference, reach > length)
        if control is not None:
            low, high = np.clip([xs[control] - reach, xs[control] + reach], x_of(first), x_of(last))
            axes.fill_between([low, high], axis_y, axis_y + 10, color=style.FAINT, linewidth=0)
            y += 8

    edges = (margins[0] - _OVERHANG, margins[0] + length + _OVERHANG)
    bottom = y
    for side, edge, outward in zip(sides, edges, (-1, 1), strict=True):
        top = y
        for entry in side:
            name = style.label(entry.name)
            row = top + style.text_height(name) / 2 + 2
            top += style.text_height(name) + 4
            x = x_of(entry.position)
            _line(axes, [x, x, edge], [axis_y, row, row], color=entry.colour, linewidth=0.7)
            axes.plot(x, axis_y, "o", color=entry.colour, markersize=3.2, zorder=4)
            align = "left" if outward > 0 else "right"
            value = figures(entry.position)
            _text(axes, edge + outward * _GAP / 2, row, value, ha=align, color=style.MUTED)
            weight = "bold" if entry.bold else "normal"
            name_x = edge + outward * (value_width + _GAP)
            _text(axes, name_x, row, name, ha=align, color=entry.colour, weight=weight)
        bottom = max(bottom, top)

    legend = textwrap.fill(legend, int(width / 5.2))
    _text(axes, width / 2, bottom + 8, legend, va="top", color=style.MUTED, size=8)
    height = bottom + 8 + style.text_height(legend) + _MARGIN
    axes.set(xlim=(0, width), ylim=(height, 0))
    figure.set_size_inches(width / style.POINTS_PER_INCH, height / style.POINTS_PER_INCH)
    return figure


def _ticks(axis: Axis, count: int) -> list[float]:
    """From best to worst. Ranks end where they must; scores at round numbers beyond the data."""
    low, high = sorted((axis.best, axis.worst))
    if axis.integer:
        step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if count <= 16 * step)
        return [1, *range(max(step, 2), int(high) + 1, step)]
    for bins in (6, 3, 1):
        ticks = [float(tick) for tick in MaxNLocator(bins).tick_values(low, high)]
        if sum(len(f"{tick:.12g}") + 2 for tick in ticks) < 48:
            break
    return ticks if axis.best <= axis.worst else ticks[::-1]


def _formatter(axis: Axis, positions: list[float]) -> Callable[[float], str]:
    """Enough digits to tell the positions apart."""
    if axis.integer:
        return "{:.2f}".format
    size, spread = max(map(abs, positions)), max(positions) - min(positions)
    digits = 3 + (min(int(math.log10(size / spread)), 9) if size > spread > 0 else 0)
    return f"{{:#.{digits + 1}g}}".format


def _names_width(entries: Sequence[Entry]) -> float:
    return max(style.text_width(style.label(entry.name), bold=entry.bold) for entry in entries)


def _draw_axis(axes: Axes, ticks: dict[float, str], y: float) -> None:
    for x, text in ticks.items():
        _line(axes, [x, x], [y, y - 4])
        _text(axes, x, y - 12, text)


def _draw_ruler(
    axes: Axes, x: float, length: float, y: float, difference: float, is_cut: bool
) -> None:
    _line(axes, [x, x + length], [y, y], linewidth=1.2)
    for end in (x,) if is_cut else (x, x + length):
        _line(axes, [end, end], [y - 3, y + 3], linewidth=1.2)
    text = f"CD = {difference:.3g}" + (", longer than the axis" if is_cut else "")
    _text(axes, x, y - 10, text, ha="left")


def _draw_bars(axes: Axes, groups: list[list[float]], top: float) -> float:
    """Put each bar on the first level that has room, and give the y below them all."""
    ends: list[float] = []
    for xs in groups:
        level = next((i for i, end in enumerate(ends) if end + 12 < min(xs)), len(ends))
        ends[level : level + 1] = [max(xs)]
        y = top + 10 + level * _BAR_PITCH
        span = [min(xs), max(xs)]
        _line(axes, span, [y, y], color=style.BETTER, linewidth=3, solid_capstyle="round", zorder=3)
    return top + 8 + len(ends) * _BAR_PITCH


def _line(axes: Axes, xs: Sequence[float], ys: Sequence[float], **look: Any) -> None:
    axes.plot(xs, ys, **{"color": style.INK, "linewidth": 0.9, **look})


def _text(axes: Axes, x: float, y: float, text: str, **look: Any) -> None:
    axes.text(x, y, text, **{"ha": "center", "va": "center", **look})
