"""The Dirichlet-process Friedman test of Benavoli, Mangili, Corani and Zaffalon (2015)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import as_table, check_between
from stats._ranks import friedman_scores


@dataclass(frozen=True)
class BayesianFriedmanResult:
    """Where the test is not `applicable`, `reason` says why and there are no figures."""

    applicable: bool
    rejected: bool
    statistic: float | None = None
    threshold: float | None = None
    reason: str | None = None


def bayesian_friedman(
    table: ArrayLike, *, alpha: float = 0.05, strength: float = 1.0
) -> BayesianFriedmanResult:
    """Test whether equal mean ranks lie outside the posterior's 1 - alpha credible ellipsoid.

    The prior is a Dirichlet process whose `strength` pseudo-observations are a tie of all
    algorithms. The test does not apply where no outcome could reject, for want of problems, or
    where the posterior covariance is singular. Source: Benavoli et al. (2015), equation 19.

    >>> bayesian_friedman([[1, 2, 3]] * 9 + [[2, 1, 3], [1, 3, 2]]).rejected
    True
    >>> bayesian_friedman([[1, 2, 3], [2, 1, 3]]).reason
    '2 problems are too few for any outcome to show a difference among 3 algorithms'
    """
    check_between("alpha", alpha)
    check_between("strength", strength, 0, math.inf)
    values = as_table(table, min_problems=1)
    n, k = values.shape
    threshold = _threshold(n, k, alpha)
    if n * (n + strength + 1) / strength <= threshold:
        return _not_applicable(
            f"{n} problems are too few for any outcome to show a difference among {k} algorithms"
        )
    scores = friedman_scores(values)[:, :-1]
    eigenvalues, eigenvectors = np.linalg.eigh(scores.T @ scores)
    if eigenvalues[0] <= 1e-12 * eigenvalues[-1]:
        return _not_applicable(
            "the covariance of the ranks is singular, as when all problems agree on a rank "
            "or two algorithms always tie"
        )
    # The covariance is (S'S / w - mean mean') / (w + 1) for scores S and total weight w, so the
    # Sherman-Morrison formula gives the quadratic form from that of S'S alone.
    explained = min(float(((scores.sum(axis=0) @ eigenvectors) ** 2 / eigenvalues).sum()), n)
    statistic = (n + strength + 1) * explained / (n - explained + strength)
    return BayesianFriedmanResult(True, statistic > threshold, statistic, threshold)


def _threshold(n: int, k: int, alpha: float) -> float:
    if n < k:
        return math.inf
    return float(special.fdtri(k - 1, n - k + 1, 1 - alpha)) * (n - 1) * (k - 1) / (n - k + 1)


def _not_applicable(reason: str) -> BayesianFriedmanResult:
    return BayesianFriedmanResult(applicable=False, rejected=False, reason=reason)
