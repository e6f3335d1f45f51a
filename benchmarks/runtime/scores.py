"""Speed-ups averaged over seeds and problems. Every mean is geometric."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..tuning.comparisons import Estimate, total
from ..tuning.scores import Mean
from .problem import DEVELOPMENT, HELD_OUT
from .rows import Row


def log_speed_up(
    rows: Iterable[Row], problems: Sequence[str], tuner: str, budget: int
) -> Estimate | None:
    """The mean over `problems`, or `None` unless each has a row. The error is that of the seeds."""
    cells: dict[str, dict[int, float]] = {problem: {} for problem in problems}
    for row in rows:
        if row.problem in cells and (row.tuner, row.budget) == (tuner, budget):
            cells[row.problem][row.seed] = math.log(row.score)
    if not cells or not all(cells.values()):
        return None
    means = map(Mean.of, cells.values())
    return total([Estimate(mean.value, mean.error, mean.seeds - 1) for mean in means]) / len(cells)


def factor(log: Estimate | None) -> str:
    """With the standard error that the delta method gives."""
    if log is None:
        return ""
    value = math.exp(log.value)
    return f"{value:.2f}" + ("" if math.isnan(log.error) else f" ± {value * log.error:.2f}")


@dataclass(frozen=True)
class Group:
    """Problems that share a table or a panel."""

    title: str
    problems: Sequence[str]


def groups(rows: Iterable[Row]) -> list[Group]:
    """The average over the development problems that have rows, then each problem alone."""
    present = {row.problem for row in rows}
    development = [name for name in DEVELOPMENT if name in present]
    average = Group(f"Mean of {', '.join(development)}", development)
    return [
        *([average] if len(development) > 1 else []),
        *(Group(name, [name]) for name in development),
        *(Group(f"{name} (held out)", [name]) for name in HELD_OUT if name in present),
    ]
