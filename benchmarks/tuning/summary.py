"""Means over seeds with their standard errors, as a table and as a plot."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev

from .problem import DEVELOPMENT, HELD_OUT, load_problem
from .rows import Row
from .tuners import OURS, TUNERS


@dataclass(frozen=True)
class Mean:
    value: float
    error: float  # NaN for a single seed
    seeds: int

    @classmethod
    def of(cls, scores: list[float]) -> "Mean":
        error = stdev(scores) / math.sqrt(len(scores)) if len(scores) > 1 else math.nan
        return cls(fmean(scores), error, len(scores))

    def __str__(self) -> str:
        error = f" ± {self.error:.3f}" if self.seeds > 1 else ""
        return f"{self.value:.3f}{error} ({self.seeds})"


def by_problem(rows: Iterable[Row]) -> dict[str, list[Row]]:
    rows = list(rows)
    groups = {name: [row for row in rows if row.problem == name] for name in DEVELOPMENT + HELD_OUT}
    return {name: group for name, group in groups.items() if group}


def curves(rows: list[Row]) -> dict[str, dict[int, Mean]]:
    """For each tuner, its mean score at each budget on one problem."""
    scores: dict[str, dict[int, list[float]]] = {tuner: defaultdict(list) for tuner in TUNERS}
    for row in sorted(rows, key=lambda row: row.budget):
        scores[row.tuner][row.budget].append(row.score)
    return {
        tuner: {budget: Mean.of(values) for budget, values in curve.items()}
        for tuner, curve in scores.items()
        if curve
    }


def title(problem: str) -> str:
    return f"{problem} ({'development' if problem in DEVELOPMENT else 'held out'})"


def table(rows: Iterable[Row]) -> str:
    """Markdown. A cell is the mean ± its standard error (seeds), and lower is better."""
    lines = []
    for problem, group in by_problem(rows).items():
        budgets = sorted({row.budget for row in group})
        cells = [["Tuner", *(f"{budget:,}" for budget in budgets), "Own ms a call"]]
        for tuner, curve in curves(group).items():
            own = fmean(1000 * row.tuner_seconds / row.calls for row in group if row.tuner == tuner)
            cells.append([tuner, *(str(curve.get(budget, "")) for budget in budgets), f"{own:.1f}"])
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines += [f"{title(problem)}: {load_problem(problem).unit}", ""]
        lines += [f"| {' | '.join(map(str.ljust, line, widths))} |" for line in cells] + [""]
    return "\n".join(lines)


def plot(rows: Iterable[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    groups = by_problem(rows)
    figure = Figure(figsize=(13, 7.5), layout="constrained")
    *panels, corner = figure.subplots(2, 3).ravel()
    legend = {}
    for axes, (problem, group) in zip(panels, groups.items(), strict=False):
        for tuner, curve in curves(group).items():
            index = list(TUNERS).index(tuner)
            legend[tuner] = axes.errorbar(
                list(curve),
                [mean.value for mean in curve.values()],
                [mean.error for mean in curve.values()],
                color=f"C{index}",
                marker="oDs^vPX*"[index],
                linewidth=2.5 if tuner in OURS else 1.2,
                capsize=3,
            )
        budgets = sorted({row.budget for row in group})
        axes.set(title=title(problem), xscale="log", xlabel="Budget (evaluations)")
        axes.set_ylabel(load_problem(problem).unit, fontsize="small")
        axes.set_xticks(budgets, [f"{budget:,}" for budget in budgets])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    for axes in [*panels[len(groups) :], corner]:
        axes.axis("off")
    caption = "Winner's cost on unseen instances.\nLower is better. Bars: one standard error."
    corner.legend(legend.values(), legend.keys(), title=caption, loc="center", frameon=False)
    figure.savefig(path, dpi=110)
