"""Every mean score, as Markdown."""

from collections.abc import Sequence
from statistics import fmean

from .problem import load_problem
from .rows import Row
from .scores import Mean, by_problem, title


def markdown(heading: str, cells: list[list[str]]) -> str:
    """A heading, and a table whose first line names the columns."""
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    lines = [cells[0], ["-" * width for width in widths], *cells[1:]]
    body = "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)
    return f"{heading}\n\n{body}"


def table(rows: Sequence[Row]) -> str:
    """A cell is the mean ± its standard error (seeds), and lower is better."""
    parts = []
    for problem, curves in by_problem(rows).items():
        budgets = sorted({budget for curve in curves.values() for budget in curve})
        cells = [["Tuner", *(f"{budget:,}" for budget in budgets), "Own ms a call"]]
        for tuner, curve in curves.items():
            runs = (row for row in rows if (row.problem, row.tuner) == (problem, tuner))
            own = fmean(1000 * row.tuner_seconds / row.calls for row in runs)
            means = (str(Mean.of(curve[budget])) if budget in curve else "" for budget in budgets)
            cells.append([tuner, *means, f"{own:.1f}"])
        parts.append(markdown(f"{title(problem)}: {load_problem(problem).unit}", cells))
    return "\n".join(parts)
