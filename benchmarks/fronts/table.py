"""The mean scores, as Markdown."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from statistics import fmean

from ..tuning.scores import Mean
from ..tuning.table import markdown
from .problems import BOUNDED, PROBLEMS, load_problem
from .runs import Row
from .tuners import TUNERS


def mean(scores: dict[int, float]) -> str:
    if not scores:
        return ""
    result = Mean.of(scores)
    return f"{result.value:.4g}" + (f" ± {result.error:.2g}" if result.seeds > 1 else "")


def figures(rows: Sequence[Row]) -> dict[str, str]:
    """The columns for one tuner at one budget on one problem."""
    first = rows[0]
    columns = {"Tuner": first.tuner, "Budget": f"{first.budget:,}", "Seeds": str(len(rows))}
    score = mean({row.seed: row.score for row in rows if row.feasible})
    if first.problem in BOUNDED:
        (objective,) = load_problem(first.problem).objectives
        columns["Feasible"] = f"{fmean(row.feasible for row in rows):.0%}"
        columns[f"Feasible winners' {objective}"] = score
    else:
        columns["% of hypervolume"] = score
        columns["Configs"] = f"{fmean(len(row.configs) for row in rows):.1f}"
    own = fmean(1000 * row.tuner_seconds / row.calls for row in rows)
    return columns | {"Own ms a call": f"{own:.1f}"}


def table(rows: Iterable[Row]) -> str:
    def place(row: Row) -> tuple[int, int, int]:
        return list(PROBLEMS).index(row.problem), list(TUNERS).index(row.tuner), row.budget

    parts = []
    for problem, its_rows in groupby(sorted(rows, key=place), lambda row: row.problem):
        lines = [figures(list(cell)) for _, cell in groupby(its_rows, place)]
        parts.append(markdown(problem, [list(lines[0]), *(list(line.values()) for line in lines)]))
    return "\n".join(parts)
