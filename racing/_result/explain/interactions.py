"""Whether some instances want a parameter one way, and others the other way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from racing._result.explain.axes import Axis
from racing._result.explain.costs import Costs
from racing._result.explain.trials import Trials

_ALPHA = 0.01
_FEWEST_RUNS, _MOST_RUNS, _MOST_INSTANCES = 6, 300, 60
_NEGLIGIBLE = 0.02
"""This share of what the parameters explain counts as noise, which hides tiny interactions."""
_CLEAR = 1.5
"""An instance is put in a group if its slope is so many standard errors from zero."""


@dataclass(frozen=True)
class Split:
    """The instances that do better with, and without, a `level` or else a high number."""

    axis: Axis
    level: int | None
    better_with: list[int]
    better_without: list[int]


def find_split(trials: Trials, costs: Costs) -> Split | None:
    """Gail and Simon's (1985) test for slopes of both signs, with Bonferroni's correction.

    An instance that merely minds all changes more than the others does not count. So each slope is
    taken beside one on what the other parameters do.
    """
    known = np.isfinite(costs.adjusted)
    instances, sizes = np.unique(trials.instances[known], return_counts=True)
    order = np.argsort(-sizes, kind="stable")[:_MOST_INSTANCES]
    instances = instances[order[sizes[order] >= _FEWEST_RUNS]]
    labels = [(at, level) for at, axis in enumerate(trials.axes) for level in _levels(axis)]
    if len(instances) < 2 or not labels:
        return None
    columns = np.array([_column(trials.axes[at], level) for at, level in labels]).T
    effects = _effects(costs)[:, [at for at, _ in labels]]
    usual = (columns * effects).sum(axis=0) / (columns**2).sum(axis=0)
    residuals = costs.adjusted - costs.predicted[trials.rows]
    others = costs.predicted[:, None] - effects
    fits = []
    for instance in instances:
        runs = np.flatnonzero(known & (trials.instances == instance))[:_MOST_RUNS]
        rows = trials.rows[runs]
        fits.append(_fit(residuals[runs], columns[rows], others[rows], usual))
    slopes, squares, freedoms = map(np.array, zip(*fits, strict=True))
    pooled = squares.sum(axis=0) / freedoms.sum()
    variances = (
        np.maximum(squares / freedoms[:, None], pooled) + _NEGLIGIBLE * costs.predicted.var()
    )
    scores = slopes / np.sqrt(variances + 1e-300)
    statistics = np.minimum(*((np.maximum(side * scores, 0) ** 2).sum(axis=0) for side in (1, -1)))
    best = int(statistics.argmax())
    if _chance(statistics[best], len(instances)) * len(labels) > _ALPHA:
        return None
    order = np.argsort(-np.abs(scores[:, best]), kind="stable")
    better_with, better_without = (
        instances[order[side * scores[order, best] > _CLEAR]] for side in (-1, 1)
    )
    return Split(
        trials.axes[labels[best][0]], labels[best][1], better_with.tolist(), better_without.tolist()
    )


def _levels(axis: Axis) -> Sequence[int | None]:
    """Of two levels, one says it all."""
    count = len(axis.levels)
    return range(count == 2, count) if count else [None]


def _column(axis: Axis, level: int | None) -> np.ndarray:
    values = axis.places if level is None else (axis.places == level).astype(float)
    return np.where(axis.is_active, values - values[axis.is_active].mean(), 0.0)


def _effects(costs: Costs) -> np.ndarray:
    """A column for each axis, with what its terms add to each config's prediction."""
    posterior = costs.posterior
    effects, start = np.zeros((len(costs.means), len(posterior.axes))), 0
    for term in posterior.terms:
        columns = term.columns(posterior.axes, {})
        weights = posterior.weights[start : (start := start + columns.shape[1])]
        effects[:, term.axes] += (columns @ weights)[:, None]
    return effects


def _fit(
    residuals: np.ndarray, columns: np.ndarray, others: np.ndarray, usual: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    """On one instance and for each column: the `usual` slope plus that of the residuals, times the
    column's length; the squares that are left; and their degrees of freedom."""
    residuals, columns, others = (
        each - each.mean(axis=0) for each in (residuals[:, None], columns, others)
    )
    others = others / (np.linalg.norm(others, axis=0) + 1e-9 * np.abs(residuals).max() + 1e-300)
    residuals, columns = (x - others * (others * x).sum(axis=0) for x in (residuals, columns))
    lengths = np.linalg.norm(columns, axis=0)
    parts = (residuals * columns).sum(axis=0) / np.maximum(lengths, 1e-6) * (lengths > 1e-6)
    squares = np.maximum((residuals**2).sum(axis=0) - parts**2, 0)
    return parts + usual * lengths, squares, len(residuals) - 3


def _chance(statistic: float, count: int) -> float:
    """Gail and Simon's bound: a binomial mixture of chi-squared tails."""
    freedoms = np.arange(1, count)
    weights = special.comb(count - 1, freedoms) / 2.0 ** (count - 1)
    return float(weights @ special.chdtrc(freedoms, statistic))
