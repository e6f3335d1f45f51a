"""How large the differences are: standings, effect sizes and posteriors."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable

import numpy as np
import pandas as pd

from stats._bayesian_sign import bayesian_sign_test, chance_of_no_lead
from stats._compare.question import Ranking
from stats._compare.result import Posterior, Quantity
from stats._compare.table import Prepared
from stats._cross_validation import (
    BayesianTResult,
    PoissonResult,
    bayesian_correlated_t,
    poisson_test,
)
from stats._families import Pairs
from stats._input import Direction, Floats, as_costs
from stats._paired import paired_t
from stats._ranks import differences, mean_ranks

EFFECTS = [
    "wins",
    "ties",
    "losses",
    "median_difference",
    "mean_difference",
    "low",
    "high",
    "probability",
]
_BINS = 60
_DRAWS = 100_000
_REACH = 5


def standings(table: Prepared, direction: Direction, ranking: Ranking) -> pd.DataFrame:
    scores = table.scores
    costs = as_costs(scores.to_numpy(), direction)
    ranks = _head_to_head_ranks(costs) if table.has_gaps else mean_ranks(costs, ranking=ranking)
    with np.errstate(invalid="ignore"):
        medians = table.measured.median()
    return pd.DataFrame(
        {
            "mean_rank": ranks,
            "mean": scores.mean().mask(np.isinf(table.measured).any()),
            "median": medians.where(np.isfinite(medians)),
            "problems": scores.count(),
            "failures": table.failures,
        },
        index=scores.columns,
    ).rename_axis("algorithm")


def _head_to_head_ranks(costs: Floats) -> Floats:
    """1 plus the sum over rivals of the share of common problems lost to them, ties as half.

    On a complete table this is the mean rank. Rivals that were never met count as the average.
    """
    k = costs.shape[1]
    ranks = np.empty(k)
    for column in range(k):
        rows = costs[~np.isnan(costs[:, column])]
        signs = np.sign(rows[:, [column]] - np.delete(rows, column, axis=1))
        met = signs[:, ~np.isnan(signs).all(axis=0)]
        ranks[column] = 1 + (k - 1) * (1 + np.nanmean(met, axis=0).mean()) / 2
    return ranks


def effect_sizes(table: Prepared, pairs: Pairs, direction: Direction, alpha: float) -> pd.DataFrame:
    rows = [_effect(table, a, b, direction, alpha) for a, b in zip(pairs.a, pairs.b, strict=True)]
    effects = pd.DataFrame(rows, columns=EFFECTS)
    values = table.measured.to_numpy()
    for row in range(len(effects)) if table.has_infinities else ():
        both = values[:, [pairs.a[row], pairs.b[row]]]
        both = both[~np.isnan(both).any(axis=1)]
        if np.isinf(both).any():
            with np.errstate(invalid="ignore"):
                median = np.median(differences(both[:, 0], both[:, 1]))
            effects.loc[row, "median_difference"] = median if np.isfinite(median) else math.nan
            effects.loc[row, ["mean_difference", "low", "high"]] = math.nan
    return effects


def _effect(
    table: Prepared, a: int, b: int, direction: Direction, alpha: float
) -> tuple[float, ...]:
    first, second = _paired_scores(table, a, b)
    gaps = first - second
    costs = as_costs(gaps, direction)
    wins, losses = int((costs < 0).sum()), int((costs > 0).sum())
    counts = (wins, len(gaps) - wins - losses, losses)
    middle = (float(np.median(gaps)), float(gaps.mean())) if len(gaps) else (math.nan, math.nan)
    if len(table.folds) == 1:
        posterior = _on_one_problem(table, a, b, direction)
        return *counts, *middle, *posterior.interval(1 - alpha), posterior.probability
    interval = paired_t(first, second).interval(1 - alpha) if len(gaps) > 1 else (math.nan,) * 2
    if table.folds:
        return *counts, *middle, *interval, across_problems(table, a, b, direction).probability
    return *counts, *middle, *interval, float(chance_of_no_lead(losses, wins))


def posterior(table: Prepared, a: Hashable, b: Hashable, direction: Direction) -> Posterior:
    first, second = (table.scores.columns.get_loc(name) for name in (a, b))
    quantity: Quantity
    if len(table.folds) == 1:
        t = _on_one_problem(table, first, second, direction)
        quantity, probability, boundary = "mean-difference", t.probability, 0.0
        edges, mass = _sliced(t)
    elif table.folds:
        poisson = across_problems(table, first, second, direction)
        quantity, probability, boundary = "problems-won", poisson.probability, len(table.folds) / 2
        edges, mass = np.arange(-0.5, len(table.folds) + 1), np.array(poisson.distribution)
    else:
        sign = bayesian_sign_test(*_paired_scores(table, first, second), direction=direction)
        quantity, probability, boundary = "win-rate", sign.probability, 0.5
        edges, mass = _binned(sign.sample(_DRAWS, seed=0))
    return Posterior(
        a=a,
        b=b,
        quantity=quantity,
        probability=probability,
        boundary=boundary,
        edges=edges,
        mass=mass,
    )


def _sliced(t: BayesianTResult) -> tuple[Floats, Floats]:
    if t.scale <= 1e-9 * abs(t.mean_difference):
        return np.full(2, t.mean_difference), np.ones(1)
    edges = t.mean_difference + t.scale * np.linspace(-_REACH, _REACH, _BINS + 1)
    return edges, np.array([t.probability_between(*ends) for ends in itertools.pairwise(edges)])


def _binned(draws: Floats) -> tuple[Floats, Floats]:
    if np.ptp(draws) == 0:
        return draws[:2], np.ones(1)
    counts, edges = np.histogram(draws, _BINS)
    return edges, counts / len(draws)


def _paired_scores(table: Prepared, a: int, b: int) -> tuple[Floats, Floats]:
    """Two columns on the problems they share; on the folds, if there is only one problem."""
    values = table.folds[0].scores if len(table.folds) == 1 else table.scores.to_numpy()
    shared = ~np.isnan(values[:, a] - values[:, b])
    return values[shared, a], values[shared, b]


def _on_one_problem(table: Prepared, a: int, b: int, direction: Direction) -> BayesianTResult:
    first, second = _paired_scores(table, a, b)
    return bayesian_correlated_t(first, second, folds=table.folds[0].count, direction=direction)


def across_problems(table: Prepared, a: int, b: int, direction: Direction) -> PoissonResult:
    first, second = ([each.scores[:, column] for each in table.folds] for column in (a, b))
    counts = [each.count for each in table.folds]
    return poisson_test(first, second, folds=counts, direction=direction)
