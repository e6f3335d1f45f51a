"""A model of each earlier run, which gives the search its first configs and a prior."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from racing._history.records import Evidence
from racing._space import Sample, Space
from racing._spec import Spec
from racing._tuning.model import Observations, build_model, one_thread
from racing._tuning.settings import SETTINGS
from racing._tuning.warm.bridge import Bridge

_PRUNED = 0.75
"""A trial that was pruned has no cost. It counts as this quantile of those that finished."""
_FITS = 2
"""A search refines its kernel over many fits, each of a few steps. One is too few to settle it."""
_SHORTLIST = 200
"""The favourites are among so many of the best configs."""
_LONGEST = 1e100
"""A larger cost is no run time, but a solver's word for "no solution"."""


class Guide:
    """It follows from the evidence and the spec alone, so a resumed run has the same one."""

    def __init__(self, spec: Spec, evidence: Sequence[Evidence], by_mean: bool) -> None:
        assert spec.space is not None
        self._space = spec.space
        sources = defaultdict(list)
        for each in evidence:
            sources[each.source].append(each)
        self._models = [_EarlierModel(spec, rows, by_mean) for rows in sources.values()]

    def scores(self, points: np.ndarray) -> np.ndarray:
        """A column for each earlier run, with the score that it expects at each point."""
        return np.column_stack([model.scores(points) for model in self._models])

    @cached_property
    def relevance(self) -> np.ndarray:
        """The log relevance of each parameter in the earlier runs, and 0 for a new one."""
        return np.mean([model.relevance for model in self._models], axis=0)

    def favourites(
        self, count: int, anchors: np.ndarray, known: np.ndarray, rng: np.random.Generator
    ) -> Sample:
        """Up to `count` untried configs that did well before. The earlier runs take turns."""
        with one_thread():
            lists = [model.favourites(count, anchors, known, rng) for model in self._models]
        turns = np.argsort(np.concatenate([np.arange(len(each)) for each in lists]), kind="stable")
        points = np.vstack([each.points for each in lists])[turns]
        return self._space.realize(points).without(known).take(slice(count))


class _EarlierModel:
    """The search's own model, fitted to one earlier run in that run's space."""

    def __init__(self, spec: Spec, rows: Sequence[Evidence], by_mean: bool) -> None:
        assert spec.space is not None
        self._ours: Space = spec.space
        configs = {repr(each.config): each.config for each in rows}
        self._bridge = bridge = Bridge(spec.space, list(configs.values()))
        data = _observations(spec, rows, bridge.points, by_mean)
        model = build_model("model", bridge.space, bridge.points[:0], data.caps is not None)
        self._beliefs = model.assess(data, {})
        for _ in range(_FITS - 1):
            self._beliefs = model.assess(data, {"kernel": self._beliefs.notes["kernel"]})
        self._leaders = bridge.points[np.argsort(self._beliefs.means, kind="stable")[:_SHORTLIST]]
        self.relevance = np.zeros(len(spec.space.names))
        for there, here in bridge.shared.items():
            self.relevance[here] = self._beliefs.notes["kernel"][there]

    def scores(self, points: np.ndarray) -> np.ndarray:
        return self._beliefs.expect(self._bridge.across(points, self._leaders[0]))

    def favourites(
        self, count: int, anchors: np.ndarray, known: np.ndarray, rng: np.random.Generator
    ) -> Sample:
        """The best by the model, and then the best of each Thompson draw, so that they differ.

        A value that a config lacks comes from the user's first config, or else from chance.
        """
        points = self._bridge.back(self._leaders)
        for filler in (*anchors[:1], rng.random(points.shape)):
            points = np.where(np.isnan(points), filler, points)
        pool = self._ours.realize(points).without(known)
        if not len(pool):
            return pool
        there = self._bridge.across(pool.located, self._leaders[0])
        draws = self._beliefs.draw(there, [], SETTINGS.boldness_of_favourites, count, rng)
        picks: list[int] = []
        for draw in [self._beliefs.expect(there), *draws][: min(count, len(pool))]:
            draw[picks] = np.inf
            picks.append(int(draw.argmin()))
        return pool.take(np.array(picks, dtype=int))


def _observations(
    spec: Spec, rows: Sequence[Evidence], points: np.ndarray, by_mean: bool
) -> Observations:
    """A block is an instance here, since a table may have a new seed in every row."""
    candidates = _numbered([repr(each.config) for each in rows])
    blocks = _numbered([each.instance for each in rows])
    sign = 1 if spec.direction == "minimize" else -1
    losses = np.array([sign * each.cost if each.cost is not None else np.inf for each in rows])
    caps = np.array([each.cap or np.nan for each in rows])
    statuses, costs = np.array([each.status for each in rows]), losses[np.isfinite(losses)]
    losses[(statuses == "capped") & np.isnan(caps)] = np.quantile(costs, _PRUNED, method="higher")
    if (spec.capping or np.isfinite(caps).any()) and 0 <= costs.min() <= costs.max() < _LONGEST:
        caps = np.nan_to_num(caps, nan=2 * costs.max() or 1.0)
        is_censored = np.isinf(losses) & np.isin(statuses, ("capped", "timeout"))
        losses = np.where(is_censored, caps, losses)
        return Observations(points, candidates, blocks, losses, False, None, caps)
    if by_mean:
        losses = np.minimum(losses, costs.max())
    return Observations(points, candidates, blocks, losses, by_mean, None)


def _numbered(labels: Sequence[str]) -> np.ndarray:
    """In the order in which they first appear."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    return np.array([numbers[label] for label in labels])
