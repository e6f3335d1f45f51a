"""The posterior of P(A beats B), ties counting half (Benavoli et al. 2015, sections 5.1 and 6).

The prior is a Dirichlet process whose pseudo-observations are ties. So the chances of a win, a
loss and a tie are Dirichlet(wins, losses, ties + strength), and P(A beats B) is 1/2 plus half the
lead, P(win) - P(loss).
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import (
    Direction,
    Floats,
    Integers,
    as_costs,
    as_pair,
    as_table,
    check_between,
    check_count,
)
from stats._ranks import row_ranks

MAX_ALGORITHMS = 5_000
_COMPARISONS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class BayesianSignResult:
    """The posterior of theta = P(a beats b), ties counting half.

    `probability` is the posterior that theta exceeds 1/2, and `a_is_better` the one-sided
    decision. `interval` is theta's equal-tailed credible interval, and `different` the two-sided
    decision: whether it excludes 1/2.
    """

    probability: float
    a_is_better: bool
    mean: float
    interval: tuple[float, float]
    different: bool
    wins: int
    losses: int
    ties: int
    strength: float

    def sample(self, draws: int = 50_000, *, seed: int | np.random.Generator = 0) -> Floats:
        """Draws of theta from the posterior, for plots."""
        check_count("draws", draws, 1)
        shapes = [self.wins, self.losses, self.ties + self.strength]
        win, loss, tie = np.random.default_rng(seed).standard_gamma(shapes, (draws, 3)).T
        return (win + tie / 2) / (win + loss + tie)


def bayesian_sign_test(
    a: ArrayLike,
    b: ArrayLike,
    *,
    direction: Direction = "minimize",
    alpha: float = 0.05,
    loss_ratio: float | None = None,
    strength: float = 1.0,
) -> BayesianSignResult:
    """The posterior that a beats b on most problems, with one-sided and two-sided decisions.

    `loss_ratio` is the loss of wrongly calling a better, over that of missing that it is; a is
    called better when the posterior exceeds loss_ratio / (1 + loss_ratio), by default 1 - alpha.
    The interval has level 1 - alpha. Without a single loss the posterior is 1 however few the
    wins, so look at the counts too. Source: Benavoli et al. (2015), section 5.1 and Theorem 2.

    >>> result = bayesian_sign_test([1] * 20 + [3] * 10, [2] * 30)
    >>> round(result.probability, 4), result.a_is_better, result.different
    (0.9693, True, False)
    """
    check_between("alpha", alpha)
    check_between("strength", strength, 0, math.inf)
    if loss_ratio is not None:
        check_between("loss_ratio", loss_ratio, 0, math.inf)
    first, second = (as_costs(scores, direction) for scores in as_pair(a, b))
    wins, losses = int((first < second).sum()), int((first > second).sum())
    ties = len(first) - wins - losses
    doubt = float(chance_of_no_lead(wins, losses))
    reverse_doubt = float(chance_of_no_lead(losses, wins))
    low = -_upper_quantile_of_lead(alpha / 2, losses, wins, ties + strength)
    high = _upper_quantile_of_lead(alpha / 2, wins, losses, ties + strength)
    return BayesianSignResult(
        probability=reverse_doubt,
        a_is_better=doubt < (alpha if loss_ratio is None else 1 / (1 + loss_ratio)),
        mean=(1 + (wins - losses) / (len(first) + strength)) / 2,
        interval=((1 + low) / 2, (1 + high) / 2),
        different=min(doubt, reverse_doubt) < alpha / 2,
        wins=wins,
        losses=losses,
        ties=ties,
        strength=strength,
    )


def indistinguishability(
    table: ArrayLike, *, epsilon: float = 0.05, strength: float = 1.0
) -> Floats:
    """For each pair of columns, the posterior that P(A beats B) lies within `epsilon` of 1/2.

    Ties count half. The matrix is symmetric, with 1 on the diagonal, and is found by quadrature,
    so it has no sampling noise. The prior is itself a tie: columns that tie on every problem get 1
    however few the problems. Source: Benavoli et al. (2015), section 7.1.

    >>> indistinguishability([[0, 1], [1, 0]] * 200).round(3)
    array([[1.   , 0.955],
           [0.955, 1.   ]])
    """
    check_between("epsilon", epsilon, 0, 0.5)
    check_between("strength", strength, 0, math.inf)
    values = as_table(table, min_problems=1)
    n, k = values.shape
    if k > MAX_ALGORITHMS:
        raise ValueError(
            f"indistinguishability takes up to {MAX_ALGORITHMS:,} algorithms, got {k:,}. "
            "Pass the most promising columns only."
        )
    wins = win_counts(values)
    codes = np.maximum(wins, wins.T, dtype=np.intp) * (n + 1) + np.minimum(wins, wins.T)
    distinct, position = _distinct(codes)
    posteriors = [
        _chance_of_small_lead(2 * epsilon, won, lost, n - won - lost + strength)
        for won, lost in (divmod(code, n + 1) for code in distinct.tolist())
    ]
    return np.array(posteriors)[position]


def win_counts(costs: Floats) -> np.ndarray:
    """[i, j] counts the problems on which column i is below column j."""
    n, k = costs.shape
    step = max(_COMPARISONS_AT_ONCE // k**2, 1)
    # Narrow integers compare and add much faster, which repays the ranking when k is large.
    keys = (2 * row_ranks(costs)).astype(np.min_scalar_type(2 * k)) if k > 100 else costs
    wins = np.zeros((k, k), dtype=np.min_scalar_type(n))
    for start in range(0, n, step):
        rows = keys[start : start + step]
        wins += (rows[:, :, None] < rows[:, None, :]).view(np.uint8).sum(axis=0, dtype=wins.dtype)
    return wins


def chance_of_no_lead(wins: Integers | int, losses: Integers | int) -> Floats:
    """One minus Theorem 2, with its limits where a side has no wins: 0, 1, or 1/2 for neither."""
    beta = special.betainc(np.maximum(wins, 1), np.maximum(losses, 1), 0.5)
    decided = (np.minimum(wins, losses) == 0) | (wins == losses)
    return np.where(decided, (1 - np.sign(wins - losses)) / 2, beta)


def _distinct(codes: Integers) -> tuple[Integers, Integers]:
    """The distinct codes, and each code's position among them."""
    if codes.max() > 4 * codes.size:
        distinct, position = np.unique(codes, return_inverse=True)
        return distinct, position.reshape(codes.shape)
    seen = np.bincount(codes.ravel()) > 0
    return seen.nonzero()[0], (seen.cumsum() - 1)[codes]


@lru_cache(maxsize=65_536)
def _chance_of_small_lead(bound: float, wins: int, losses: int, ties: float) -> float:
    ahead = _chance_of_lead_above(bound, wins, losses, ties)
    return max(1 - ahead - _chance_of_lead_above(bound, losses, wins, ties), 0.0)


def _chance_of_lead_above(bound: float, wins: int, losses: int, ties: float) -> float:
    """P(lead > bound), for a bound from 0 to 1.

    The lead is U (1 - 2V), for independent U ~ Beta(wins + losses, ties), the chance of no tie,
    and V ~ Beta(losses, wins). We integrate V's distribution function over U > bound.
    """
    if wins == 0:
        return 0.0
    cutoffs, weights = _untied_nodes(bound, wins + losses, ties)
    return float(weights @ special.betainc(losses, wins, cutoffs) if losses else weights.sum())


@lru_cache(maxsize=4_096)
def _untied_nodes(bound: float, untied: int, ties: float) -> tuple[Floats, Floats]:
    """The value below which V must lie, and the weight, at each node of U."""
    levels, weights = _quadrature_rule()
    mass = special.betainc(ties, untied, 1 - bound)
    shares = 1 - special.betaincinv(ties, untied, mass * levels)
    return (1 - bound / np.maximum(shares, bound + 1e-300)) / 2, mass * weights


@lru_cache(maxsize=1)
def _quadrature_rule() -> tuple[Floats, Floats]:
    """Gauss-Legendre on (0, 1), crowded towards the ends, where a quantile function is steep."""
    x, weights = np.polynomial.legendre.leggauss(24)
    weights = weights * (1 - x**2) ** 2
    return special.betainc(3, 3, (x + 1) / 2), weights / weights.sum()


def _upper_quantile_of_lead(tail: float, wins: int, losses: int, ties: float) -> float:
    """The value that the lead exceeds with probability `tail`, by bisection."""
    if wins == losses == 0:
        return 0.0
    if chance_of_no_lead(losses, wins) < tail:
        return -_upper_quantile_of_lead(1 - tail, losses, wins, ties)
    low, high = 0.0, 1.0
    for _ in range(32):
        middle = (low + high) / 2
        above = _chance_of_lead_above(middle, wins, losses, ties) > tail
        low, high = (middle, high) if above else (low, middle)
    return (low + high) / 2
