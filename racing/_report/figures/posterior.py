"""Posterior distributions, one to a row, split at the value that means no difference."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from racing._report.figures import style

Floats: TypeAlias = NDArray[np.float64]

_PLOT_WIDTH = 300.0
_RIGHT = 66.0
_BOTTOM = 42.0


@dataclass(frozen=True)
class Ridge:
    """The `mass` in each bin between `edges`, and the text that stands to its right."""

    name: str
    edges: Floats
    mass: Floats
    remark: str


@style.house_style()
def posterior_plot(
    ridges: Sequence[Ridge],
    *,
    boundary: float,
    higher_is_better: bool,
    subject: str,
    quantity: str,
    discrete: bool = False,
) -> Figure:
    """The `subject` against each rival. The side of `boundary` where it is better is blue."""
    names = [style.label(ridge.name) for ridge in ridges]
    heading = style.label(subject, columns=44)
    pitches = [max(style.text_height(name) + 6, 70 / len(ridges), 20) for name in names]
    depth = sum(pitches)
    left = max(*map(style.text_width, names), style.text_width("Against")) + 18
    width, height = left + _PLOT_WIDTH + _RIGHT, style.text_height(heading) + 16 + depth + _BOTTOM
    figure = Figure(figsize=(width / style.POINTS_PER_INCH, height / style.POINTS_PER_INCH))
    axes = figure.add_axes((left / width, _BOTTOM / height, _PLOT_WIDTH / width, depth / height))

    # Text is placed with x as a share of the plot's width, and y in points down from its top.
    def write(x: float, y: float, text: str, **look: Any) -> None:
        axes.text(x, -y, text, {"ha": "right", **look}, transform=axes.get_yaxis_transform())

    before, after = -8 / _PLOT_WIDTH, 1 + (_RIGHT - 8) / _PLOT_WIDTH
    write(before, -6, "Against", va="bottom", color=style.MUTED)
    write(0.5, -6, heading, va="bottom", ha="center", weight="bold")
    write(after, -6, "P(better)", va="bottom", color=style.MUTED)
    colours = (style.WORSE, style.BETTER) if higher_is_better else (style.BETTER, style.WORSE)
    draw = _draw_bars if discrete else _draw_density
    for ridge, name, pitch, y in zip(ridges, names, pitches, np.cumsum(pitches), strict=True):
        axes.axhline(-y, color=style.FAINT, linewidth=0.7, zorder=0)
        heights = 0.85 * min(pitches) * ridge.mass / ridge.mass.max()
        draw(axes, (ridge.edges[:-1] + ridge.edges[1:]) / 2, heights, -y, boundary, colours)
        write(before, y - pitch / 2, name, va="center")
        write(after, y - pitch / 2, ridge.remark, va="center")

    axes.axvline(boundary, color=style.INK, linewidth=0.8, linestyle=(0, (3, 2)))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=discrete, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:.6g}")
    axes.set(ylim=(-depth, 0), yticks=[], xlabel=quantity)
    axes.spines["left"].set_visible(False)
    return figure


def _draw_bars(
    axes: Axes, x: Floats, heights: Floats, base: float, boundary: float, colours: tuple[str, str]
) -> None:
    sides = np.select([x < boundary, x > boundary], colours, style.MUTED)
    shown = heights > 1e-3 * heights.max()
    axes.bar(x[shown], heights[shown], bottom=base, color=sides[shown])


def _draw_density(
    axes: Axes, x: Floats, heights: Floats, base: float, boundary: float, colours: tuple[str, str]
) -> None:
    if len(x) == 1:  # all of the mass is on one point
        colour = style.MUTED if x[0] == boundary else colours[int(x[0] > boundary)]
        axes.vlines(x, base, base + heights, color=colour, linewidth=3)
        return
    cut = np.unique([*x, np.clip(boundary, x[0], x[-1])])
    top = base + np.interp(cut, x, heights)
    for side, colour in zip((cut <= boundary, cut >= boundary), colours, strict=True):
        axes.fill_between(cut[side], base, top[side], color=colour, alpha=0.8, linewidth=0)
