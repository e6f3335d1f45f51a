"""The Bayesian signed-rank test with a region of practical equivalence (Benavoli et al. 2017).

The posterior gives each difference b - a a Dirichlet weight, and the prior adds a difference of 0.
The share of pairs of differences whose mean lies above the margin is then a quadratic form in those
weights, and so is the share below it.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from stats._input import Floats, Integers, as_pair, check_between, check_count
from stats._ranks import differences

# Differences that exceed the margin with nearly the same partners share one Dirichlet weight, so a
# draw costs the same for any number of problems. That loses about 1 / 64² of the variance.
_MOST_GROUPS = 64
_DRAWS_AT_ONCE = 2_000
_SAME_SHARE = 1e-12


@dataclass(frozen=True)
class _Posterior:
    """The Dirichlet parameter of each group, and each two groups' shares of pairs on each side."""

    shapes: Floats
    below: Floats
    above: Floats

    def sample(self, draws: int, seed: int | np.random.Generator) -> Floats:
        check_count("draws", draws, 1)
        rng, shares = np.random.default_rng(seed), np.empty((draws, 3))
        for start in range(0, draws, _DRAWS_AT_ONCE):
            rows = shares[start : start + _DRAWS_AT_ONCE]
            weights = rng.dirichlet(self.shapes, len(rows))
            rows[:, 0] = np.einsum("ij,ij->i", weights @ self.below, weights)
            rows[:, 2] = np.einsum("ij,ij->i", weights @ self.above, weights)
        shares[:, 1] = 1 - shares[:, 0] - shares[:, 2]
        return shares.clip(0, 1)


@dataclass(frozen=True)
class BayesianSignedRankResult:
    """The probabilities that a is higher (`left`), that the two are equivalent (`rope`), and that b
    is higher (`right`). Each is the posterior that this outcome is the likeliest of the three.
    """

    left: float
    rope: float
    right: float
    margin: float
    _posterior: _Posterior = field(repr=False, compare=False)

    def sample(self, draws: int = 50_000, *, seed: int | np.random.Generator = 0) -> Floats:
        """Points for a triangle plot: a row for each draw, with the shares left, rope and right."""
        return self._posterior.sample(draws, seed)


def bayesian_signed_rank(
    a: ArrayLike,
    b: ArrayLike,
    *,
    margin: float = 0.0,
    strength: float = 0.5,
    draws: int = 50_000,
    seed: int | np.random.Generator = 0,
) -> BayesianSignedRankResult:
    """The probabilities that a is higher than b, equivalent to it, or lower.

    Differences within `margin`, in the unit of the scores, are too small to matter. For a margin
    in per cent, pass logarithms. `strength` is the weight of the prior, which is a tie. An infinite
    score differs by more than any finite one. Source: Benavoli, Corani, Demšar and Zaffalon (2017).

    >>> a, b = [80, 71, 92, 65, 77, 88], [80.4, 70.8, 92.1, 67.5, 77.3, 91]
    >>> result = bayesian_signed_rank(a, b, margin=1)
    >>> round(result.left, 1), round(result.rope, 1), round(result.right, 1)
    (0.0, 0.5, 0.5)
    """
    if not isinstance(margin, Real) or not 0 <= margin < math.inf:
        raise ValueError(f"margin must be a finite number of at least 0, got {margin!r}.")
    check_between("strength", strength, 0, math.inf)
    posterior = _posterior(*as_pair(a, b), float(margin), strength)
    shares = posterior.sample(draws, seed)
    is_largest = shares >= shares.max(axis=1, keepdims=True) - _SAME_SHARE
    left, rope, right = (is_largest / is_largest.sum(axis=1, keepdims=True)).mean(axis=0).tolist()
    return BayesianSignedRankResult(left, rope, right, float(margin), posterior)


def _posterior(a: Floats, b: Floats, margin: float, strength: float) -> _Posterior:
    # In sixteenths no sum can overflow, and there is room for a finite stand-in for infinity.
    gaps, bound = np.append(differences(b / 16, a / 16), 0), margin / 8
    order, infinity = gaps.argsort(), np.finfo(float).max / 2
    gaps = gaps[order].clip(-infinity, infinity)
    weights = np.append(np.ones(len(a)), strength)[order]
    running = np.append(0, weights.cumsum())
    # Each difference's partners are below the margin up to one point of the running weight, and
    # above it from another. A pair on the margin counts half, so each point is given twice.
    below_until, above_from = (
        running[np.array([_count_up_to(gaps, at) for at in (math.nextafter(end, -math.inf), end)])]
        for end in (-bound, bound)
    )
    starts = _group_starts((below_until + above_from).sum(axis=0))
    edges = running[np.append(starts, len(gaps))]
    shapes = np.diff(edges)

    def by_group(partners: Floats) -> Floats:
        return np.add.reduceat(weights * partners.mean(axis=0), starts)

    below = [by_group(below_until.clip(low, high) - low) for low, high in pairwise(edges)]
    above = [by_group(high - above_from.clip(low, high)) for low, high in pairwise(edges)]
    pairs = np.outer(shapes, shapes)
    return _Posterior(shapes, np.array(below) / pairs, np.array(above) / pairs)


def _count_up_to(gaps: Floats, bound: float) -> Integers:
    """For each of the sorted `gaps`, with how many it has a sum of at most `bound`.

    A search for bound - gap would round differently, and disagree with baycomp on the margin.
    """
    counts = np.zeros(len(gaps), dtype=np.intp)
    for bit in reversed(range(len(gaps).bit_length())):
        more = np.minimum(counts + 2**bit, len(gaps))
        counts = np.where(gaps + gaps[more - 1] <= bound, more, counts)
    return counts


def _group_starts(levels: Floats) -> Integers:
    """The levels never rise. Equal ones have the same partners, so merging those is exact."""
    if np.count_nonzero(np.diff(levels)) >= _MOST_GROUPS:
        cuts = np.linspace(levels[-1], levels[0], _MOST_GROUPS + 1)[1:-1]
        levels = cuts.searchsorted(levels).astype(float)
    return np.append(0, np.flatnonzero(np.diff(levels)) + 1)
