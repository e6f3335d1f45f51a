"""Fields of candidates whose truth is known, with all their costs drawn before the race."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import erf
from pathlib import Path

import numpy as np
from numpy.random import Generator

import stats
from racing._formats.tables import read_means


@dataclass(frozen=True)
class Field:
    """`costs` has a row for each block. `merit` is the true order, in which less is better.

    `regret` is what choosing each candidate loses in mean cost. `lead(a, b)`, where it is known,
    is P(a beats b) - P(b beats a). A finite field has no blocks but those in `costs`.
    """

    costs: np.ndarray
    merit: np.ndarray
    regret: np.ndarray
    lead: Callable[[int, int], float] | None = None
    is_finite: bool = False


Draw = Callable[[Generator, int], Field]
"""Draws a field, with at least this many blocks unless it is finite."""


def _around(means: np.ndarray, costs: np.ndarray) -> Field:
    return Field(costs, means, means - means.min())


def _normal_lead(gap: float, variance: float) -> float:
    return erf(gap / (2 * variance) ** 0.5) if variance else float(np.sign(gap))


def normal(count: int, noise: float) -> Draw:
    """Means are uniform on [0, 1], as in Benavoli et al. (2015), and so they are below."""

    def draw(rng: Generator, blocks: int) -> Field:
        means = rng.random(count)
        costs = means + noise * rng.standard_normal((blocks, count))
        return Field(
            costs,
            means,
            means - means.min(),
            lambda a, b: _normal_lead(means[b] - means[a], 2 * noise**2),
        )

    return draw


def heavy_tails(count: int, noise: float) -> Draw:
    """Student's t with two degrees of freedom, which has a mean but no variance."""

    def draw(rng: Generator, blocks: int) -> Field:
        means = rng.random(count)
        return _around(means, means + noise * rng.standard_t(2, (blocks, count)))

    return draw


def scales(count: int, noise: float) -> Draw:
    """Each block's costs are multiplied by a factor between 1 and 1,000."""

    def draw(rng: Generator, blocks: int) -> Field:
        field = normal(count, noise)(rng, blocks)
        return _around(field.merit, field.costs * 10 ** rng.uniform(0, 3, (blocks, 1)))

    return draw


def ties(count: int, noise: float) -> Draw:
    """Costs are rounded to multiples of twice the noise, so about half of all pairs tie."""

    def draw(rng: Generator, blocks: int) -> Field:
        field = normal(count, noise)(rng, blocks)
        return _around(field.merit, 2 * noise * np.round(field.costs / (2 * noise)))

    return draw


def duplicates(families: int, noise: float, *, differ: float, gap: float) -> Draw:
    """Families of three, which cost the same on all but a share `differ` of the blocks.

    On those, each has noise of its own, and a mean up to `gap` above that of the family.
    """

    def draw(rng: Generator, blocks: int) -> Field:
        family = rng.permutation(3 * families) // 3
        base, extra = rng.random(families)[family], gap * rng.random(3 * families)
        shared = noise * rng.standard_normal((blocks, families))[:, family]
        own = extra + noise * rng.standard_normal((blocks, 3 * families))
        costs = base + np.where(rng.random((blocks, 1)) < differ, own, shared)
        means = base + differ * extra

        def lead(a: int, b: int) -> float:
            apart = base[b] - base[a]
            usual = _normal_lead(apart, 2 * noise**2)
            rare = _normal_lead(apart + extra[b] - extra[a], 2 * noise**2)
            return (1 - differ) * usual + differ * rare

        return Field(costs, means, means - means.min(), lead)

    return draw


def near_tie(count: int, gap: float) -> Draw:
    """One candidate is ahead of all others by `gap` standard deviations."""

    def draw(rng: Generator, blocks: int) -> Field:
        means = gap * (rng.permutation(count) > 0)
        return _around(means, means + rng.standard_normal((blocks, count)))

    return draw


def near_duplicates(gaps: Sequence[float], noise: float, *, rare: float = 1) -> Draw:
    """Candidates `gaps` per cent behind the best, and ten more that are 3 to 30% behind.

    Block scales run from 1 to 1,000, and `noise` is in per cent. The `gaps` show on a share `rare`
    of the blocks only, where they are so much larger. Regret is a share of the best mean.
    """

    def draw(rng: Generator, blocks: int) -> Field:
        top, rest = np.array([0, *gaps]), rng.uniform(3, 30, 10)
        shows = (rng.random((blocks, 1)) < rare) / rare
        behind = np.hstack([top * shows, np.tile(rest, (blocks, 1))])
        luck = rng.lognormal(0, noise / 100, behind.shape)
        costs = 1000 ** rng.random((blocks, 1)) * (1 + behind / 100) * luck
        order = rng.permutation(behind.shape[1])
        return _around(np.append(top, rest)[order] / 100, costs[:, order])

    return draw


def repeated_instances(count: int, instances: int) -> Draw:
    """Passes over a few instances that suit different candidates, with a near-tie on average.

    Each rival is behind the best on half of the instances, and nearly as far ahead on the others.
    """

    def draw(rng: Generator, blocks: int) -> Field:
        is_rival = rng.permutation(count) > 0
        suits = rng.permuted(np.tile([[-1.0], [1.0]], (instances // 2, count)), axis=0)
        passes = [rng.permutation(instances) for _ in range(blocks // instances + 1)]
        rows = (is_rival * (suits + 0.01))[np.concatenate(passes)]
        return _around(0.01 * is_rival, rows + rng.standard_normal(rows.shape))

    return draw


def table(path: Path, sign: int) -> Draw:
    """The rows in a random order. Merit is the mean rank, and regret a share of the best mean."""

    @cache
    def whole() -> Field:
        costs = sign * read_means(path).to_numpy()
        means = costs.mean(axis=0)
        return Field(costs, stats.mean_ranks(costs), (means - means.min()) / abs(means.min()))

    def draw(rng: Generator, blocks: int) -> Field:
        field = whole()
        return Field(rng.permutation(field.costs), field.merit, field.regret, is_finite=True)

    return draw
