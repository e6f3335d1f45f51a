"""Every mean speed-up, and what the tuners spent, as Markdown."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from ..tuning.table import markdown
from .rows import Row
from .scores import Group, factor, groups, log_speed_up
from .tuners import TUNERS

NOTES = """\
A cell is the PAR10 speed-up over the default ± its standard error (seeds on each problem).
A budget is a multiple of the default's mean work. A run with no answer scores 1.
"""


def speed_ups(rows: Sequence[Row], group: Group) -> str:
    rows = [row for row in rows if row.problem in group.problems]
    budgets = sorted({row.budget for row in rows})
    seeds = Counter(row.key[:3] for row in rows)

    def cell(tuner: str, budget: int) -> str:
        fewest = min(seeds[problem, tuner, budget] for problem in group.problems)
        mean = log_speed_up(rows, group.problems, tuner, budget)
        return f"{factor(mean)} ({fewest})" if mean else ""

    lines = [[tuner, *(cell(tuner, budget) for budget in budgets)] for tuner in TUNERS]
    head = ["Tuner", *(f"{budget:,}" for budget in budgets)]
    return markdown(group.title, [head, *(line for line in lines if any(line[1:]))])


def spending(rows: Sequence[Row]) -> str:
    cells = [["Tuner", "Budget", "Spent", "At most", "Calls", "No answer", "Own s", "Solver s"]]
    for tuner in TUNERS:
        for budget in sorted({row.budget for row in rows if row.tuner == tuner}):
            runs = [row for row in rows if (row.tuner, row.budget) == (tuner, budget)]
            shares = [run.spent / budget for run in runs]
            cells.append(
                [
                    tuner,
                    f"{budget:,}",
                    f"{fmean(shares):.0%}",
                    f"{max(shares):.0%}",
                    f"{fmean(run.calls for run in runs):,.0f}",
                    f"{sum(not run.answered for run in runs)} of {len(runs)}",
                    f"{fmean(run.tuner_seconds for run in runs):.1f}",
                    f"{fmean(run.solver_seconds for run in runs):.1f}",
                ]
            )
    return markdown("What a run spent on average, of its budget and in CPU seconds", cells)


def table(rows: Sequence[Row]) -> str:
    if not rows:
        return "No rows."
    return "\n".join([*(speed_ups(rows, group) for group in groups(rows)), spending(rows), NOTES])
