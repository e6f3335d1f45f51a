"""The three ways to rank a table: within problems, aligned across them, and Quade's weighted."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stats._input import Direction, Floats, as_costs, as_table, check_choice

# Subtraction breaks true ties: 0.3 - 0.2 is not 0.2 - 0.1. Derived values count as tied when they
# differ by less than this share of the scores that they came from.
ROUNDING = 16 * float(np.finfo(float).eps)


def ranks(table: ArrayLike, *, direction: Direction = "minimize") -> Floats:
    """Rank the algorithms on each problem. The best gets 1, and ties share their average rank.

    >>> ranks([[0.3, 0.1, 0.3], [float("inf"), 2.0, 1.0]])
    array([[2.5, 1. , 2.5],
           [3. , 2. , 1. ]])
    """
    return row_ranks(as_costs(as_table(table, min_problems=1), direction))


def mean_ranks(
    table: ArrayLike,
    *,
    direction: Direction = "minimize",
    ranking: Literal["friedman", "aligned", "quade"] = "friedman",
) -> Floats:
    """Each algorithm's mean rank, in column order. Lower is better.

    Aligned ranks run from 1 to the number of cells. Quade's mean weights each problem by the rank
    of its range. Source: García, Fernández, Luengo and Herrera (2010).

    >>> mean_ranks([[0.9, 0.7], [0.8, 0.5], [0.6, 0.65]], direction="maximize").round(2)
    array([1.33, 1.67])
    """
    check_choice("ranking", ranking, ("friedman", "aligned", "quade"))
    costs = as_costs(as_table(table, min_problems=1), direction)
    if ranking == "aligned":
        return ranks_after_alignment(costs).mean(axis=0)
    weights = range_ranks(costs) if ranking == "quade" else None
    return np.average(row_ranks(costs), axis=0, weights=weights)


def row_ranks(values: Floats, slack: Floats | None = None) -> Floats:
    """Ascending average ranks in each row. Neighbours within either one's `slack` are tied."""
    n, k = values.shape
    order = values.argsort(axis=1) + np.arange(0, n * k, k)[:, None]
    ordered = values.take(order)
    reach = ordered[:, :-1]
    if slack is not None:
        slack = slack.take(order)
        with np.errstate(over="ignore"):
            reach = reach + np.maximum(slack[:, :-1], slack[:, 1:])
    rises = ordered[:, 1:] > reach
    result = np.empty(n * k)
    if rises.all():
        result[order] = np.arange(1, k + 1)
    else:
        opens_group = np.ones(n * k + 1, dtype=bool)
        opens_group[:-1].reshape(n, k)[:, 1:] = rises
        edges = opens_group.nonzero()[0]
        sizes = edges[1:] - edges[:-1]
        result[order.ravel()] = (edges[:-1] % k + (sizes + 1) / 2).repeat(sizes)
    return result.reshape(n, k)


def differences(a: Floats, b: Floats) -> Floats:
    """a - b, where equal infinities differ by zero."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(a == b, 0.0, a - b)


def finite_size(values: Floats) -> Floats:
    """Absolute values, with zero for infinities, which carry no rounding error."""
    return np.where(np.isinf(values), 0.0, np.abs(values))


def ranks_after_alignment(values: Floats) -> Floats:
    """The ranks of all cells together, after taking from each the mean of its problem.

    The mean is that of the finite scores. A problem on which all tie is aligned to zero.
    """
    finite = np.isfinite(values)
    counts = np.maximum(finite.sum(axis=1, keepdims=True), 1)
    means = (np.where(finite, values, 0.0) / counts).sum(axis=1, keepdims=True)
    varies = (values != values[:, :1]).any(axis=1, keepdims=True)
    aligned = np.where(varies, differences(values, means), 0.0)
    slack = (ROUNDING * varies * finite_size(values).max(axis=1, keepdims=True)).repeat(
        values.shape[1]
    )
    return row_ranks(aligned.reshape(1, -1), slack).reshape(values.shape)


def range_ranks(values: Floats) -> Floats:
    """Quade's weights: the problems ranked by the range of their scores."""
    high, low = values.max(axis=1), values.min(axis=1)
    slack = ROUNDING * (high > low) * np.maximum(finite_size(high), finite_size(low))
    return row_ranks(differences(high, low)[None, :], slack)[0]


def friedman_scores(values: Floats) -> Floats:
    """Ranks within problems, less their mean."""
    return row_ranks(values) - (values.shape[1] + 1) / 2


def aligned_scores(values: Floats) -> Floats:
    """Aligned ranks, less the mean of their problem."""
    return centred(ranks_after_alignment(values))


def quade_scores(values: Floats) -> Floats:
    """Centred ranks within problems, times the problem's weight."""
    return range_ranks(values)[:, None] * friedman_scores(values)


def centred(values: Floats) -> Floats:
    """Each row less its mean. A constant row becomes exactly zero."""
    shifted = values - values[:, :1]
    return shifted - shifted.sum(axis=1, keepdims=True) / values.shape[1]
