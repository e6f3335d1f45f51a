"""The posterior of better, equivalent and worse, on a triangle (Benavoli et al. 2017)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from racing._report.figures import style

_HEIGHT = math.sqrt(3) / 2
_CORNERS = np.array([[0, 0], [0.5, _HEIGHT], [1, 0]])
_DENSITY = LinearSegmentedColormap.from_list("density", ["#cfe0f5", style.BETTER, "#0b2c55"])
_MOST_COLUMNS = 3
# In points: the side of a triangle, and the room beside, above and below it.
_SIDE, _BESIDE, _ABOVE, _BELOW = 140.0, 27.0, 44.0, 36.0


@dataclass(frozen=True)
class Panel:
    """`points` has three shares to a row, and `remarks` a text for each of the three corners."""

    title: str
    points: NDArray[np.float64]
    remarks: Sequence[str]


@style.house_style()
def triangle_plot(panels: Sequence[Panel]) -> Figure:
    titles = [style.label(panel.title, columns=28) for panel in panels]
    rows = math.ceil(len(panels) / _MOST_COLUMNS)
    columns = math.ceil(len(panels) / rows)
    across = max(_SIDE, *(style.text_width(title, bold=True) for title in titles)) + 2 * _BESIDE
    down = _SIDE * _HEIGHT + _ABOVE + _BELOW + max(map(style.text_height, titles))
    width, height = columns * across, rows * down
    figure = Figure(figsize=(width / style.POINTS_PER_INCH, height / style.POINTS_PER_INCH))
    for place, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        row, column = divmod(place, columns)
        left, bottom = (column + 0.5) * across - _SIDE / 2, (rows - 1 - row) * down + _BELOW
        box = (left / width, bottom / height, _SIDE / width, _SIDE * _HEIGHT / height)
        _draw(figure.add_axes(box), panel, title)
    return figure


def _draw(axes: Axes, panel: Panel, title: str) -> None:
    x, y = (panel.points @ _CORNERS).T
    cells: dict[str, Any] = {"gridsize": 36, "extent": (0, 1, 0, _HEIGHT), "mincnt": 1, "vmin": 0}
    axes.hexbin(x, y, cmap=_DENSITY, linewidths=0.2, clip_on=False, zorder=3, **cells)
    axes.fill(*_CORNERS.T, fill=False, edgecolor=style.INK, linewidth=0.9, clip_on=False, zorder=4)
    for middle in (_CORNERS + np.roll(_CORNERS, 1, axis=0)) / 2:
        spoke = np.array([middle, _CORNERS.mean(axis=0)])
        axes.plot(*spoke.T, color=style.MUTED, linewidth=0.7, linestyle=(0, (3, 2)), zorder=4)
    axes.set(xlim=(0, 1), ylim=(0, _HEIGHT))
    axes.set_axis_off()

    def write(text: str, corner: int, shift: tuple[float, float], **look: Any) -> None:
        axes.annotate(text, tuple(_CORNERS[corner]), shift, textcoords="offset points", **look)

    write(f"Better\n{panel.remarks[0]}", 0, (0, -6), ha="center", va="top")
    write(f"Equivalent\n{panel.remarks[1]}", 1, (0, 5), ha="center", va="bottom")
    write(f"Worse\n{panel.remarks[2]}", 2, (0, -6), ha="center", va="top")
    write(title, 1, (0, _ABOVE - 10), ha="center", va="bottom", weight="bold")
