"""A curve for each algorithm: cactus plots, performance profiles and ranks along a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, PercentFormatter
from numpy.typing import NDArray

from racing._report.figures import style

Floats: TypeAlias = NDArray[np.float64]

# Okabe and Ito's colours without the yellow. Markers keep the curves apart in print too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#7a5230")
_MARKERS = "os^DvPX*"
_MOST_POINTS = 500
_PLOT_WIDTH, _PLOT_HEIGHT = 380.0, 250.0


@dataclass(frozen=True)
class Curve:
    name: str
    x: Floats
    y: Floats


@style.house_style()
def cactus_plot(curves: Sequence[Curve], ideal: Curve, *, cutoff: float) -> Figure:
    """x is the number of problems solved within the time y each."""
    figure, axes = _plot(curves, ideal, drawstyle="steps-pre")
    axes.set(xlabel="Problems solved", ylabel="Time allowed for each", ylim=(0, 1.02 * cutoff))
    axes.set_xlim(0, max(1.03 * ideal.x[-1], 1))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    return figure


@style.house_style()
def performance_profile(curves: Sequence[Curve]) -> Figure:
    """y is the share of problems solved within x times the best time (Dolan and Moré 2002)."""
    figure, axes = _plot(curves, None, drawstyle="steps-post")
    axes.set(xlabel="Time, as a multiple of the fastest on that problem", ylabel="Problems solved")
    axes.set(xscale="log", xlim=(1, curves[0].x[-1]), ylim=(0, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_formatter("{x:,.7g}")
    axes.xaxis.set_minor_formatter("{x:.3g}" if curves[0].x[-1] < 10 else NullFormatter())
    return figure


@style.house_style()
def rank_plot(curves: Sequence[Curve], *, along: str) -> Figure:
    figure, axes = _plot(curves, None, drawstyle="default")
    axes.set(xlabel=along, ylabel="Mean rank (best at the top)", ylim=(len(curves) + 0.1, 0.9))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    is_whole = bool((curves[0].x % 1 == 0).all())
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=is_whole, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:,.7g}")
    return figure


def _plot(curves: Sequence[Curve], ideal: Curve | None, *, drawstyle: str) -> tuple[Figure, Axes]:
    """The curves come best first. Those past the last colour are grey, and share one name."""
    named, others = curves[: len(_COLOURS)], curves[len(_COLOURS) :]
    names = [style.label(curve.name, columns=28) for curve in [*filter(None, [ideal]), *named]]
    if others:
        names.append(style.label(others[0].name) if len(others) == 1 else f"{len(others)} others")
    width = _PLOT_WIDTH + max(map(style.text_width, names)) + 50
    height = max(_PLOT_HEIGHT, sum(style.text_height(name) + 5 for name in names) + 20)
    size = (width / style.POINTS_PER_INCH, height / style.POINTS_PER_INCH)
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.add_subplot()

    def draw(curve: Curve, **look: Any) -> Any:
        kept = _thinned(curve)
        return axes.plot(curve.x[kept], curve.y[kept], drawstyle=drawstyle, **look)[0]

    lines = [draw(ideal, color=style.INK, linestyle="--", linewidth=1.1)] if ideal else []
    for place, curve in enumerate(named):
        marks = {"marker": _MARKERS[place], "markersize": 3.5, "markevery": (place / 60, 0.14)}
        lines.append(draw(curve, color=_COLOURS[place], linewidth=1.2, zorder=20 - place, **marks))
    lines += [draw(curve, color="#bcc3cb", linewidth=0.7, zorder=1) for curve in others][:1]
    # Matplotlib leaves out a label that starts with an underscore, so the names go in afterwards.
    legend = figure.legend(lines, ["-"] * len(lines), loc="outside right upper", frameon=False)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
    return figure, axes


def _thinned(curve: Curve) -> NDArray[np.intp]:
    """The points of a long rising curve at which x or y has moved on by a visible step."""
    count = len(curve.x)
    if count <= _MOST_POINTS:
        return np.arange(count)
    steps = [
        values.searchsorted(np.linspace(values[0], values[-1], _MOST_POINTS // 2)[:-1])
        for values in (np.log1p(curve.x), curve.y)
    ]
    even = np.linspace(0, count - 1, _MOST_POINTS // 2).astype(np.intp)
    return np.unique(np.concatenate([*steps, even]))
