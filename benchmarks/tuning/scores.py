"""Cached rows grouped for the reports, and their means over seeds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, stdev

from .problem import DEVELOPMENT, HELD_OUT
from .rows import Row
from .tuners import PEERS, TUNERS

PEER_BUDGET = 1000

Cell = dict[int, float]  # the score of each seed
Curve = dict[int, Cell]  # by ascending budget
Curves = dict[str, Curve]  # by tuner, on one problem


@dataclass(frozen=True)
class Mean:
    value: float
    error: float  # NaN for a single seed
    seeds: int

    @classmethod
    def of(cls, cell: Cell) -> "Mean":
        scores = list(cell.values())
        error = stdev(scores) / math.sqrt(len(scores)) if len(scores) > 1 else math.nan
        return cls(fmean(scores), error, len(scores))

    def __str__(self) -> str:
        error = f" ± {self.error:.3f}" if self.seeds > 1 else ""
        return f"{self.value:.3f}{error} ({self.seeds})"


def by_problem(rows: Iterable[Row]) -> dict[str, Curves]:
    """Problems and tuners come in the order in which the benchmark lists them."""
    problems, tuners = DEVELOPMENT + HELD_OUT, list(TUNERS)

    def place(row: Row) -> tuple[int, ...]:
        return problems.index(row.problem), tuners.index(row.tuner), row.budget, row.seed

    result: dict[str, Curves] = {}
    for row in sorted(rows, key=place):
        curve = result.setdefault(row.problem, {}).setdefault(row.tuner, {})
        curve.setdefault(row.budget, {})[row.seed] = row.score
    return result


def peer_cells(curves: Curves) -> dict[str, Cell]:
    return {
        tuner: curve[PEER_BUDGET]
        for tuner, curve in curves.items()
        if tuner in PEERS and PEER_BUDGET in curve
    }


def best_peer(curves: Curves) -> str | None:
    """The peer with the lowest mean at `PEER_BUDGET`, however few its seeds."""
    cells = peer_cells(curves)
    return min(cells, key=lambda peer: fmean(cells[peer].values()), default=None)


def title(problem: str) -> str:
    return f"{problem} ({'development' if problem in DEVELOPMENT else 'held out'})"
