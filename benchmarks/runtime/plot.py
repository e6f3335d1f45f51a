"""Speed-up against budget, with a panel for the average and one for each problem."""

import math
from collections.abc import Sequence
from pathlib import Path
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from .rows import Row
from .scores import Group, groups, log_speed_up
from .tuners import BUDGETS, OURS, TUNERS

COLUMNS = 3
MARKERS = "osD^vPX"


def draw(axes: Axes, rows: Sequence[Row], group: Group) -> None:
    budgets = sorted({row.budget for row in rows})
    for index, tuner in enumerate(TUNERS):
        means = {budget: log_speed_up(rows, group.problems, tuner, budget) for budget in budgets}
        points = [(budget, mean.value, mean.error) for budget, mean in means.items() if mean]
        if not points:
            continue
        at, logs, errors = np.transpose(points)
        axes.errorbar(
            at,
            np.exp(logs),
            np.abs(np.exp([logs - errors, logs + errors]) - np.exp(logs)),
            label=tuner,
            color=f"C{index}",
            marker=MARKERS[index % len(MARKERS)],
            linewidth=2.5 if tuner == OURS else 1.2,
            capsize=3,
        )
    axes.axhline(1, color="black", linestyle=":")
    axes.set(title=fill(group.title, 44), xscale="log", yscale="log")
    axes.set(xlabel="Budget (default runs)", ylabel="PAR10 speed-up ± standard error")
    axes.set_xticks(BUDGETS, [f"{budget:,}" for budget in BUDGETS], fontsize="small")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.grid(alpha=0.3)


def plot(rows: Sequence[Row], path: Path) -> None:
    panels = groups(rows)
    height = math.ceil(len(panels) / COLUMNS)
    figure = Figure(figsize=(4.3 * COLUMNS, 3.7 * height), layout="constrained")
    for place, group in enumerate(panels, 1):
        draw(figure.add_subplot(height, COLUMNS, place), rows, group)
    lines = {each.get_label(): each for axes in figure.axes for each in axes.containers}
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=len(lines))
    figure.savefig(path, dpi=110)
