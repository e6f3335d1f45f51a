"""Which configs to run next."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from racing._space import Sample, Space
from racing._tuning.model import Beliefs, one_thread
from racing._tuning.mutation import mutate
from racing._tuning.settings import SETTINGS

_FEWEST_CHANGES = 3
_LARGEST_SHORTLIST = 1_500


class Taste(Protocol):
    """What the search is after: the least score, or the best front."""

    parent_count: int

    @property
    def standings(self) -> np.ndarray:
        """A number for each candidate, of which less is better. Without evidence it is infinite."""

    def hopes(self, points: np.ndarray, optimism: float) -> np.ndarray:
        """A row for each untried config: its mean, less so many deviations."""

    def merits(self, hopes: np.ndarray) -> np.ndarray:
        """A number for each row, of which less is better."""

    def pick(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        boldness: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """A flag for each untried point and then each candidate, with one set for each draw."""


class LeastScore:
    parent_count = SETTINGS.parents

    def __init__(self, beliefs: Beliefs) -> None:
        self._beliefs, self.standings = beliefs, beliefs.means

    def hopes(self, points: np.ndarray, optimism: float) -> np.ndarray:
        means, deviations = self._beliefs.predict(points)
        return means - optimism * deviations

    def merits(self, hopes: np.ndarray) -> np.ndarray:
        return hopes

    def pick(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        boldness: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        draws = self._beliefs.draw(points, candidates, boldness, count, rng)
        picked = np.zeros(draws.shape[1], dtype=bool)
        for draw in draws[: len(picked)]:
            picked[np.where(picked, np.inf, draw).argmin()] = True
        return picked


def starting_sample(
    space: Space, anchors: np.ndarray, count: int, rng: np.random.Generator
) -> Sample:
    """A Latin hypercube. With anchors, each config takes only some of its values from that.

    The share runs from a few parameters to all, so good defaults are refined and bad ones left.
    """
    spread = space.sample(max(count, 1), rng).take(slice(count))
    if not len(anchors) or not len(spread):
        return spread
    size = len(space.names)
    shares = min(_FEWEST_CHANGES / size, 0.5) ** np.linspace(1, 0, len(spread))[:, None]
    own = anchors[np.arange(len(spread)) % len(anchors)]
    changes = (rng.random(own.shape) < shares) | np.isnan(own)
    near = space.realize(np.where(changes, spread.points, own)).without(anchors)
    return near.joined(spread).without(anchors).take(slice(count))


def propose(
    space: Space,
    taste: Taste,
    known: np.ndarray,
    anchors: np.ndarray,
    repeatable: Sequence[int],
    count: int,
    progress: float,
    rng: np.random.Generator,
) -> tuple[list[int], Sample]:
    """Candidates to run again and new configs, `count` in all, by Thompson sampling.

    Each draw from the model picks its best among the leaders and a shortlist of untried configs.
    So a config is repeated about as often as it might be the best.
    """
    boldness = float(np.interp(progress, SETTINGS.milestones, SETTINGS.boldness))
    optimism = float(np.interp(progress, SETTINGS.milestones, SETTINGS.optimism))
    size = max(SETTINGS.shortlist, min(2 * count, _LARGEST_SHORTLIST))
    with one_thread():
        shortlist = _breed(space, taste, known, anchors, size, optimism, rng)
        if len(shortlist) < count:  # nearly everything is forbidden, or has been tried
            shortlist = shortlist.joined(space.sample(count, rng)).without(known)
        if not len(shortlist):
            return [], shortlist
        picked = taste.pick(shortlist.located, repeatable, boldness, count, rng)
    repeats = [repeatable[at] for at in np.flatnonzero(picked[len(shortlist) :]).tolist()]
    return repeats, shortlist.take(np.flatnonzero(picked[: len(shortlist)]))


def _breed(
    space: Space,
    taste: Taste,
    known: np.ndarray,
    anchors: np.ndarray,
    size: int,
    optimism: float,
    rng: np.random.Generator,
) -> Sample:
    """Untried configs with the best optimistic scores, from a few generations of mutations."""
    tried = np.flatnonzero(np.isfinite(taste.standings))
    parents = known[tried[_fair_order(known[tried], taste.standings[tried])[: taste.parent_count]]]
    pool = space.realize(rng.random((SETTINGS.children // 4, len(space.names))))
    hopes = np.empty(0)
    for _ in range(SETTINGS.generations):
        children = mutate(space, parents, anchors, max(SETTINGS.children, size), rng)
        pool = pool.joined(children).without(known)
        if not len(pool):
            continue
        if len(pool) > len(hopes):
            new = taste.hopes(pool.located[len(hopes) :], optimism)
            hopes = np.concatenate([hopes, new]) if len(hopes) else new
        best = _fair_order(pool.located, taste.merits(hopes))[:size]
        pool, hopes = pool.take(best), hopes[best]
        parents = pool.located[: 4 * SETTINGS.parents]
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
