"""Mean score against budget, with a panel for each problem."""

import math
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure

from .problem import load_problem
from .rows import Row
from .scores import PEER_BUDGET, Curves, Mean, best_peer, by_problem, title
from .tuners import OURS, RELEASE, TUNERS

COLOURS = [f"C{index}" for index in (0, 0, 9, 9, 7, 7, 1, 3, 2, 8, 5, 4)]  # in the order of TUNERS
MARKERS = "oDhpoDs^vPX*"
CAPTION = f"""Winner's mean cost. Lower is better.
Bars: one standard error.
Dotted: the best peer at {PEER_BUDGET:,}."""


def draw(axes: Axes, problem: str, curves: Curves) -> dict[str, ErrorbarContainer]:
    lines = {}
    for tuner, curve in curves.items():
        index = list(TUNERS).index(tuner)
        means = [Mean.of(cell) for cell in curve.values()]
        lines[tuner] = axes.errorbar(
            list(curve),
            [mean.value for mean in means],
            [mean.error for mean in means],
            color=COLOURS[index % len(COLOURS)],
            marker=MARKERS[index % len(MARKERS)],
            linestyle="--" if tuner in RELEASE else "-",
            linewidth=2.5 if tuner in OURS else 1.2,
            zorder=3 if tuner in OURS else 2,
            capsize=3,
        )
    if peer := best_peer(curves):
        axes.axhline(Mean.of(curves[peer][PEER_BUDGET]).value, color="black", linestyle=":")
    axes.set(title=title(problem), xscale="log", xlabel="Budget (evaluations)")
    axes.set_ylabel(fill(load_problem(problem).unit, 40), fontsize="small")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    low, high = axes.get_xlim()
    axes.set_xticks([tick for tick in (50, 100, 200, 500, 1000, 2000, 5000) if low <= tick <= high])
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    return lines


def plot(rows: Iterable[Row], path: Path) -> None:
    problems = by_problem(rows)
    count = len(problems) + 1  # the legend takes a panel
    columns = min(count, 3 if count <= 9 else 4)
    height = math.ceil(count / columns)
    figure = Figure(figsize=(4.3 * columns, 3.7 * height), layout="constrained")
    panels = figure.subplots(height, columns, squeeze=False).ravel()
    lines: dict[str, ErrorbarContainer] = {}
    for axes, (problem, curves) in zip(panels, problems.items(), strict=False):
        lines |= draw(axes, problem, curves)
    for axes in panels[len(problems) :]:
        axes.axis("off")
    names = [tuner for tuner in TUNERS if tuner in lines]
    handles = [lines[name] for name in names]
    panels[len(problems)].legend(handles, names, title=CAPTION, loc="center", frameon=False)
    figure.savefig(path, dpi=110)
