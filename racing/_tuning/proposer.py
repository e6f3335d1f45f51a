"""Proposers pick the configs that a search runs next, by what the model expects of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from racing._goals.protocol import Acquisition
from racing._space import Sample, Space
from racing._tuning.mutation import mutate

if TYPE_CHECKING:
    from racing._model.beliefs import Beliefs

_MILESTONES = (0.0, 0.72, 0.86)
"""The shares of the budget at which inflation and optimism take their listed values."""
_INFLATION = (2.2, 1.5, 0.05)
"""Thompson draws stray this many times as far as the model says. Under noise, a search that settles
early learns little, since its configs hardly differ. The last ones are best guesses."""
_OPTIMISM = (1.3, 0.9, 0.0)
"""The shortlist is chosen by the mean less this many deviations. It is less bold than the draws,
since the least known configs lie in the corners of the space."""
_PARENTS, _CHILDREN, _GENERATIONS = 12, 250, 3
_SHORTLIST = (120, 1_500)


@dataclass(frozen=True)
class Valuation:
    """What configs are worth to the goal, whose `front` is the one to improve on.

    Scores have a column for each objective and then for each of the beliefs' limits.
    """

    beliefs: "Beliefs"
    acquisition: Acquisition
    front: Sequence[int]

    def standings(self) -> np.ndarray:
        """The priority of each candidate. Without evidence it is infinite."""
        is_known, priorities = self.beliefs.is_known, np.full(len(self.beliefs.is_known), np.inf)
        means = np.array([each.means for each in self.beliefs.searched]).T
        priorities[is_known] = self.priorities(means[is_known])
        return priorities

    def lower_bounds(self, points: np.ndarray, optimism: float) -> np.ndarray:
        predictions = (each.predict(points) for each in self.beliefs.searched)
        return np.array([means - optimism * deviations for means, deviations in predictions]).T

    def priorities(self, scores: np.ndarray) -> np.ndarray:
        """Less is better. Those beyond a limit come last."""
        objectives, excess = self._split(scores)
        priorities, is_within = 1e6 + excess, excess == 0
        if is_within.any():
            priorities[is_within] = self.acquisition.priorities(objectives[is_within])
        return priorities

    def pick(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        inflation: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """Thompson sampling: a flag for each untried point and then each candidate.

        Each draw picks what adds most to the front and to the earlier picks, as it sees them all.
        """
        size = len(points) + len(candidates)
        everyone = [*candidates, *(each for each in self.front if each not in candidates)]
        draws = [
            each.draw(points, everyone, inflation, count, rng) for each in self.beliefs.searched
        ]
        is_member = np.r_[np.zeros(len(points), dtype=bool), np.isin(everyone, self.front)]
        is_picked = np.arange(len(is_member)) >= size
        for draw in np.stack(draws, axis=2)[:size]:
            objectives, excess = self._split(draw)
            rows = np.flatnonzero(~is_picked & (excess == excess[~is_picked].min()))
            chosen = objectives[(is_member | is_picked) & (excess == 0)]
            is_picked[rows[self.acquisition.best_addition(objectives[rows], chosen, rng)]] = True
        return is_picked[:size]

    def _split(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The objectives, and how far each row is beyond the limits."""
        count, thresholds = len(self.beliefs.objectives), [x.threshold for x in self.beliefs.limits]
        return scores[:, :count], (scores[:, count:] - thresholds).clip(0).sum(axis=1)


@dataclass(frozen=True)
class Scope:
    """The space, the points of all `known` candidates, and the `anchors` among them."""

    space: Space
    known: np.ndarray
    anchors: np.ndarray

    def parents(self, standings: np.ndarray, count: int) -> np.ndarray:
        tried = np.flatnonzero(np.isfinite(standings))
        return self.known[tried[_fair_order(self.known[tried], standings[tried])[:count]]]


class Proposer(Protocol):
    def __call__(
        self,
        scope: Scope,
        valuation: Valuation,
        repeatable: Sequence[int],
        count: int,
        progress: float,
        rng: np.random.Generator,
    ) -> tuple[list[int], Sample]:
        """Some of the `repeatable` candidates and some untried configs, `count` in all."""


def by_thompson_sampling(
    scope: Scope,
    valuation: Valuation,
    repeatable: Sequence[int],
    count: int,
    progress: float,
    rng: np.random.Generator,
) -> tuple[list[int], Sample]:
    """Each draw picks its best among the leaders and a shortlist of untried configs. So a config
    is repeated about as often as it might be the best."""
    size = max(_SHORTLIST[0], min(2 * count, _SHORTLIST[1]))
    optimism = float(np.interp(progress, _MILESTONES, _OPTIMISM))
    shortlist = _shortlist(scope, valuation, size, optimism, rng)
    if len(shortlist) < count:  # nearly everything is forbidden, or has been tried
        shortlist = shortlist.joined(scope.space.sample(count, rng)).without(scope.known)
    if not len(shortlist):
        return [], shortlist
    inflation = float(np.interp(progress, _MILESTONES, _INFLATION))
    picked = valuation.pick(shortlist.located, repeatable, inflation, count, rng)
    repeats = [repeatable[at] for at in np.flatnonzero(picked[len(shortlist) :]).tolist()]
    return repeats, shortlist.take(np.flatnonzero(picked[: len(shortlist)]))


def by_local_sampling(
    scope: Scope,
    valuation: Valuation,
    repeatable: Sequence[int],
    count: int,
    progress: float,
    rng: np.random.Generator,
) -> tuple[list[int], Sample]:
    """For a surrogate that has no opinion of untried configs. A third of the runs repeat leaders,
    and the others go to mutations of the best few, ever nearer to them."""
    space, no_points = scope.space, scope.known[:0]
    parents = scope.parents(valuation.standings(), max(4, len(valuation.front)))
    pool = mutate(space, parents, scope.anchors, max(_CHILDREN, 4 * count), rng)
    pool = pool.joined(space.sample(max(_CHILDREN // 4, count), rng)).without(scope.known)
    if not len(pool):
        return [], pool
    picked = valuation.pick(no_points, repeatable, 1.0, count // 3, rng)
    repeats = [each for each, is_picked in zip(repeatable, picked, strict=True) if is_picked]
    offsets = np.nan_to_num(pool.located, nan=0.5)[:, None] - np.nan_to_num(parents, nan=0.5)
    distances = np.linalg.norm(offsets, axis=2).min(axis=1)
    is_far = distances > np.quantile(distances, np.interp(progress, _MILESTONES, (0.95, 0.75, 0.3)))
    return repeats, pool.take(np.argsort(is_far + rng.random(len(pool)))[: count - len(repeats)])


def _shortlist(
    scope: Scope, valuation: Valuation, size: int, optimism: float, rng: np.random.Generator
) -> Sample:
    """Untried configs with the best lower bounds, from a few generations of mutations."""
    space = scope.space
    parents = scope.parents(valuation.standings(), max(_PARENTS, 2 * len(valuation.front)))
    pool = space.realize(rng.random((_CHILDREN // 4, len(space.names))))
    bounds = np.empty(0)
    for _ in range(_GENERATIONS):
        children = mutate(space, parents, scope.anchors, max(_CHILDREN, size), rng)
        pool = pool.joined(children).without(scope.known)
        if not len(pool):
            continue
        if len(pool) > len(bounds):
            new = valuation.lower_bounds(pool.located[len(bounds) :], optimism)
            bounds = np.concatenate([bounds, new]) if len(bounds) else new
        best = _fair_order(pool.located, valuation.priorities(bounds))[:size]
        pool, bounds = pool.take(best), bounds[best]
        parents = pool.located[: 4 * _PARENTS]
    return pool


def _fair_order(points: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The best first, but every third place goes to the best config of some branch.

    A branch whose own parameters are untuned looks bad, and would otherwise never be tuned. For
    each conditional parameter, the configs that have it are one branch, and the rest another.
    """
    order = np.argsort(scores, kind="stable")
    if not len(order):
        return order
    inactive = np.isnan(points[order])
    firsts = np.unique(np.r_[inactive.argmax(axis=0), inactive.argmin(axis=0)])
    places = np.arange(len(order), dtype=float)
    places[firsts] = np.minimum(firsts, 2 * np.arange(len(firsts)) - 0.5)
    return order[np.argsort(places, kind="stable")]
