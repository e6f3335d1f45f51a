"""One figure for a tuner: the evaluations it needs to reach what the best peer reaches at 1,000.

On each problem, the goal is the lowest of the peers' mean scores at 1,000. The tuner's means over
its budgets are made non-increasing by isotonic regression, weighted by seeds. (A running minimum
would keep every lucky cell.) We interpolate linearly in log budget to where they meet the goal.
Two cases have no crossing, and are flagged:

- `<=`: the goal is met at the smallest budget. That budget counts, though less might do.
- `>`: the goal is never met. Twice the largest budget counts, though the truth may be far more.
  So compare the figures of two tuners only where they ran the same budgets or have no such flag.

The figure is the geometric mean over problems, where a `+default` variant counts as a problem. Its
95% interval is a percentile bootstrap that resamples the seeds of the tuner and of each peer, and
picks the best peer anew. The problems stay fixed, so the interval says nothing about other ones.

The lowest of several means with one to three seeds each is lower than the best peer's true mean.
That flatters the peers and raises the figure, and we do not correct for it. A peer with one seed
also adds no spread to the interval.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import geometric_mean

import numpy as np
from scipy.optimize import isotonic_regression

from .problem import DEVELOPMENT, HELD_OUT
from .rows import Row
from .scores import PEER_BUDGET, Cell, Curves, Mean, best_peer, by_problem, peer_cells
from .table import markdown
from .tuners import PEERS, TUNERS

RESAMPLES = 2000
NOTES = f"""\
<= N: reached at the smallest budget run, N, which is what counts.
> N: not reached by the largest budget run, N. Twice N counts.
Brackets: a 95% bootstrap interval over the seeds of the tuner and of the peers.
The goal is the lowest of several means at {PEER_BUDGET:,}, some from one to three seeds. That \
flatters the peers, and is not corrected.
"""


@dataclass(frozen=True)
class Need:
    evaluations: float
    at_once: bool = False
    never: bool = False

    def __str__(self) -> str:
        if self.never:
            return f"> {self.evaluations / 2:,.0f}"
        return f"{'<= ' if self.at_once else ''}{self.evaluations:,.0f}"


@dataclass(frozen=True)
class Figure:
    needs: dict[str, Need]  # by problem
    resampled: dict[str, np.ndarray]  # the evaluations needed in each resample, by problem

    @property
    def value(self) -> float:
        return geometric_mean(need.evaluations for need in self.needs.values())

    def interval(self, problems: Iterable[str] = ()) -> tuple[float, float]:
        """Of the geometric mean over `problems`, by default all."""
        logs = np.log([self.resampled[problem] for problem in problems or self.needs])
        low, high = np.exp(np.quantile(logs.mean(axis=0), [0.025, 0.975]))
        return float(low), float(high)


def evaluations_needed(
    budgets: Sequence[int], means: Sequence[float], seeds: Sequence[int], goal: float
) -> Need:
    curve = isotonic_regression(means, weights=seeds, increasing=False).x
    reached = np.flatnonzero(curve <= goal + 1e-9)  # equal scores differ by rounding in a mean
    if not len(reached):
        return Need(2 * budgets[-1], never=True)
    if (after := reached[0]) == 0:
        return Need(budgets[0], at_once=True)
    share = min(1, (curve[after - 1] - goal) / (curve[after - 1] - curve[after]))
    return Need(budgets[after - 1] * (budgets[after] / budgets[after - 1]) ** share)


def bootstrap(curves: Curves, tuner: str, rng: np.random.Generator) -> tuple[Need, np.ndarray]:
    """What the tuner needs on one problem, as measured and in each resample."""

    @cache
    def picks(owner: str, seeds: tuple[int, ...]) -> np.ndarray:
        """Budgets with the same seeds share their resamples: one run may have served them all."""
        drawn = rng.integers(len(seeds), size=(RESAMPLES, len(seeds)))
        return np.vstack([np.arange(len(seeds)), drawn])

    def means(owner: str, cell: Cell) -> np.ndarray:
        return np.array(list(cell.values()))[picks(owner, tuple(cell))].mean(axis=1)

    curve = curves[tuner]
    goals = np.min([means(peer, cell) for peer, cell in peer_cells(curves).items()], axis=0)
    own = np.transpose([means(tuner, cell) for cell in curve.values()])
    seeds = [len(cell) for cell in curve.values()]
    measured, *resampled = (
        evaluations_needed(list(curve), line, seeds, goal)
        for line, goal in zip(own, goals, strict=True)
    )
    return measured, np.array([need.evaluations for need in resampled])


def figure(problems: dict[str, Curves], tuner: str) -> Figure | None:
    """Over the problems that have a peer's rows, and the tuner's at two budgets or more."""
    rng = np.random.default_rng(0)
    needs, resampled = {}, {}
    for problem, curves in problems.items():
        if len(curves.get(tuner, ())) > 1 and peer_cells(curves):
            needs[problem], resampled[problem] = bootstrap(curves, tuner, rng)
    return Figure(needs, resampled) if needs else None


def brackets(interval: tuple[float, float]) -> str:
    return "[{:,.0f}, {:,.0f}]".format(*interval)


def problem_line(problem: str, curves: Curves, figures: Iterable[Figure]) -> list[str]:
    peer, peers = best_peer(curves), peer_cells(curves)
    goal = f"{peer} {Mean.of(peers[peer])}" if peer else ""
    needs = (
        f"{each.needs[problem]} {brackets(each.interval([problem]))}"
        if problem in each.needs
        else ""
        for each in figures
    )
    return [problem, goal, f"{len(peers)} of {len(PEERS)}", *needs]


def total_lines(figures: Sequence[Figure], problems: int) -> list[list[str]]:
    totals = {
        "Geometric mean": [f"{each.value:,.0f} {brackets(each.interval())}" for each in figures],
        "Problems counted": [f"{len(each.needs)} of {problems}" for each in figures],
        "Flagged <=": [sum(need.at_once for need in each.needs.values()) for each in figures],
        "Flagged >": [sum(need.never for need in each.needs.values()) for each in figures],
    }
    return [[name, "", "", *map(str, cells)] for name, cells in totals.items()]


def summary(rows: Iterable[Row], tuners: Iterable[str] = TUNERS) -> str:
    """Markdown, with the development and the held-out problems apart."""
    everything, parts = by_problem(rows), []
    for group, names in {"Development": DEVELOPMENT, "Held-out": HELD_OUT}.items():
        problems = {name: everything[name] for name in names if name in everything}
        if figures := {tuner: found for tuner in tuners if (found := figure(problems, tuner))}:
            cells = [["Problem", f"Best peer at {PEER_BUDGET:,}", "Peers run", *figures]]
            cells += [problem_line(*item, figures.values()) for item in problems.items()]
            cells += total_lines(list(figures.values()), len(names))
            parts.append(markdown(f"{group} problems: evaluations to reach the best peer", cells))
    if not parts:
        return (
            f"No figure: it needs a tuner's rows at two budgets, and a peer's at {PEER_BUDGET:,}."
        )
    return "\n".join([*parts, NOTES])
