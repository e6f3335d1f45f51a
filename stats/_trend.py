"""Page's test for a trend, and its use on convergence curves."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stats._input import (
    Direction,
    Floats,
    as_costs,
    as_numbers,
    as_table,
    check_choice,
    check_same_labels,
)
from stats._ranks import ROUNDING, differences, finite_size, row_ranks
from stats._tails import studentized


@dataclass(frozen=True)
class PageResult:
    """`statistic` is Page's L, the sum of each column's rank sum times its place in the order."""

    statistic: float
    p_value: float
    z: float


def page_trend(
    table: ArrayLike,
    *,
    trend: Literal["increasing", "decreasing"] = "increasing",
    tie_correction: bool = True,
    continuity_correction: bool = True,
) -> PageResult:
    """Page's one-sided test that scores follow this trend from the first column to the last.

    The null hypothesis is Friedman's, and the p-value is the normal approximation. Source: Page
    (1963) as given on the SCI2S page, which applies no tie correction.

    >>> result = page_trend([[1, 2, 3], [1, 3, 2], [1, 2, 3], [1, 2, 3]])
    >>> result.statistic, round(result.p_value, 4)
    (55.0, 0.0108)
    """
    check_choice("trend", trend, ("increasing", "decreasing"))
    values = as_table(table)
    ranks = row_ranks(values if trend == "increasing" else -values)
    return _page(ranks, _variance(ranks, tie_correction), continuity_correction)


def page_convergence(
    a: ArrayLike,
    b: ArrayLike,
    *,
    direction: Direction = "minimize",
    optimum: ArrayLike | None = None,
    variance: Literal["swap", "published"] = "swap",
) -> PageResult:
    """Test whether a converges faster than b: whether its advantage grows along the search.

    a and b have a row for each problem and a column for each cut point, and hold the best value so
    far, averaged over runs. An algorithm that reaches the `optimum` (one value, or one for each
    problem; anything as good counts) cannot gain more, so the first to do so is ranked as gaining
    at every cut point from then on.

    The "published" variance is Page's. It takes the cut points for independent, which they are
    not, and rejects far too often. "swap" is the variance when a and b are exchanged at random
    within problems. Source: Derrac, García, Hui, Suganthan and Herrera, as given on the SCI2S page.

    >>> fast, slow = [[9, 4, 2, 1]] * 6, [[9, 8, 7, 7]] * 6
    >>> round(page_convergence(fast, slow).p_value, 3)
    0.008
    """
    check_choice("variance", variance, ("swap", "published"))
    first, second = as_costs(_as_curves(a, "a"), direction), as_costs(_as_curves(b, "b"), direction)
    if first.shape != second.shape:
        raise ValueError(f"a and b must have one shape, got {first.shape} and {second.shape}.")
    check_same_labels(a, b)
    slack = ROUNDING * np.maximum(finite_size(first), finite_size(second))
    ranks = row_ranks(differences(second, first), slack)
    if optimum is not None:
        goal = as_costs(_as_optima(optimum, len(first)), direction)
        ranks = _credit_early_optimum(ranks, _arrival(first, goal), _arrival(second, goal))
    if variance == "published":
        return _page(ranks, _variance(ranks, tie_correction=False), continuity_correction=True)
    return _page(ranks, float(np.square(_slopes(ranks)).sum()), continuity_correction=True)


def _page(ranks: Floats, variance: float, continuity_correction: bool) -> PageResult:
    n, k = ranks.shape
    excess = _slopes(ranks).sum()
    shift = 0.5 if continuity_correction and variance else 0.0
    z, p_value = studentized(excess - shift, math.sqrt(variance), "greater")
    return PageResult(float(excess + n * k * (k + 1) ** 2 / 4), float(p_value), float(z))


def _slopes(ranks: Floats) -> Floats:
    """Each problem's part of L, less its null mean."""
    k = ranks.shape[1]
    return ranks @ (np.arange(k) - (k - 1) / 2)


def _variance(ranks: Floats, tie_correction: bool) -> float:
    n, k = ranks.shape
    squares = np.square(ranks - (k + 1) / 2).sum() if tie_correction else n * k * (k * k - 1) / 12
    return float(squares) * k * (k + 1) / 12


def _arrival(costs: Floats, goal: Floats) -> np.ndarray:
    """The first cut point at the goal, as a column; the last one where it is never reached."""
    reached = costs <= goal
    reached[:, -1] = True
    return reached.argmax(axis=1)[:, None]


def _credit_early_optimum(ranks: Floats, a_arrives: np.ndarray, b_arrives: np.ndarray) -> Floats:
    k = ranks.shape[1]
    cut = np.arange(k)
    winner = np.sign(b_arrives - a_arrives)
    settled = (winner != 0) & (cut >= np.minimum(a_arrives, b_arrives))
    return row_ranks(np.where(settled, winner * (k + 1 + cut), ranks))


def _as_curves(curves: ArrayLike, what: str) -> Floats:
    values = as_numbers(curves, what)
    if values.ndim != 2 or min(values.shape) < 2:
        raise ValueError(
            f"{what} needs at least 2 problems (rows) and 2 cut points (columns), "
            f"got shape {values.shape}."
        )
    if np.isnan(values).any():
        row, column = np.argwhere(np.isnan(values))[0]
        raise ValueError(
            f"{what} has no value in row {row} at cut point {column}. "
            "Carry the best value so far forward."
        )
    return values


def _as_optima(optimum: ArrayLike, n: int) -> Floats:
    values = as_numbers(optimum, "optimum")
    if values.shape not in ((), (n,)) or np.isnan(values).any():
        raise ValueError(f"optimum must be one number, or one for each of the {n} problems.")
    return values.reshape(-1, 1)
