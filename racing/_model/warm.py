"""A model of each earlier run, which gives a search its first configs and its surrogates a prior.

docs/internals/warm-starts.md has the method.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from racing._history.losses import LARGEST_LOSS
from racing._history.records import Evidence
from racing._model.belief import Belief, fit_belief, robust_scale
from racing._model.beliefs import Measure
from racing._model.bridge import Bridge
from racing._model.process import GaussianProcess
from racing._model.protocol import Observations, Prior, one_thread
from racing._model.run_times import run_time_scale
from racing._space import Sample, Space

_PRUNED = 0.75
"""A trial that was pruned has no cost. It counts as this quantile of those that finished."""
_SHORTLIST = 200
"""The favourites are among so many of the best configs."""
_INFLATION = 2.0
"""Of the draws that pick the favourites. Less would pick near-copies of the earlier winner."""


class WarmStart:
    """It follows from the evidence and the spec alone, so a resumed run has the same one."""

    def __init__(
        self, space: Space, evidence: Sequence[Evidence], measures: Sequence[Measure]
    ) -> None:
        self._space, self._evidence, self._measures = space, evidence, measures

    def prior(self, measure: Measure) -> Prior | None:
        """None if no earlier run has this metric."""
        at = next(at for at, each in enumerate(self._measures) if each is measure)
        sources = [each for each in self._sources if at in each.beliefs]
        return _Prior(sources, at) if sources else None

    def favourites(
        self, count: int, anchors: np.ndarray, known: np.ndarray, rng: np.random.Generator
    ) -> Sample:
        """Up to `count` untried configs that did well before. The earlier runs take turns."""
        with one_thread():
            lists = [each.favourites(count, anchors, known, rng) for each in self._sources]
        turns = np.argsort(np.concatenate([np.arange(len(each)) for each in lists]), kind="stable")
        points = np.vstack([each.points for each in lists])[turns]
        return self._space.realize(points).without(known).take(slice(count))

    @cached_property
    def _sources(self) -> list["_Source"]:
        rows = defaultdict(list)
        for each in self._evidence:
            rows[each.source].append(each)
        with one_thread():
            return [_Source(self._space, each, self._measures) for each in rows.values()]


class _Source:
    """The beliefs about one earlier run in its own space, by the position of their measures."""

    def __init__(self, space: Space, rows: Sequence[Evidence], measures: Sequence[Measure]) -> None:
        self._space = space
        self._bridge = Bridge(
            space, list({repr(each.config): each.config for each in rows}.values())
        )
        self.beliefs: dict[int, Belief] = {}
        for at, measure in enumerate(measures):
            values = [each.cost if at == 0 else _metric(each, measure.metric) for each in rows]
            if any(each is not None and np.isfinite(each) for each in values):
                self.beliefs[at] = self._fitted(rows, values, measure)
        self._objectives = [each for at, each in self.beliefs.items() if measures[at].is_objective]
        misses = np.zeros(len(self._bridge.points))
        for at, belief in self.beliefs.items():
            if bound := measures[at].bound:
                misses += _mean_losses(belief.data) > bound.sign * bound.limit
        scores = np.sum([each.means for each in self._objectives], axis=0)
        order = np.lexsort((scores, misses))[:_SHORTLIST]
        self._leaders = self._bridge.points[order[misses[order] == misses.min()]]

    def scores(self, at: int, points: np.ndarray) -> np.ndarray:
        return self.beliefs[at].expect(self._bridge.across(points, self._leaders[0]))

    def relevance(self, at: int) -> np.ndarray:
        """In our space. It is 0 for a new parameter."""
        relevance = np.zeros(len(self._space.names))
        for there, here in self._bridge.shared.items():
            relevance[here] = self.beliefs[at].surrogate.relevance[there]
        return relevance

    def favourites(
        self, count: int, anchors: np.ndarray, known: np.ndarray, rng: np.random.Generator
    ) -> Sample:
        """The best by the model, and then the best of each Thompson draw, so that they differ.

        Each draw weighs several objectives anew. A value that a config lacks comes from the user's
        first config, or else from chance.
        """
        points = self._bridge.back(self._leaders)
        for filler in (*anchors[:1], rng.random(points.shape)):
            points = np.where(np.isnan(points), filler, points)
        pool = self._space.realize(points).without(known)
        if not len(pool):
            return pool
        there, objectives = self._bridge.across(pool.located, self._leaders[0]), self._objectives
        draws = np.array([each.draw(there, [], _INFLATION, count, rng) for each in objectives])
        weighted = np.einsum("dm,mdp->dp", rng.dirichlet(np.ones(len(objectives)), count), draws)
        picks: list[int] = []
        for draw in [np.sum([each.expect(there) for each in objectives], axis=0), *weighted][
            : len(pool)
        ]:
            draw[picks] = np.inf
            picks.append(int(draw.argmin()))
        return pool.take(np.array(picks[:count], dtype=int))

    def _fitted(
        self, rows: Sequence[Evidence], values: Sequence[float | None], measure: Measure
    ) -> Belief:
        """A block is an instance here, since a table may have a new seed in every row."""
        losses = np.array([np.inf if each is None else measure.sign * each for each in values])
        caps = np.array([each.cap or np.nan for each in rows])
        statuses, costs = np.array([each.status for each in rows]), losses[np.isfinite(losses)]
        is_pruned = (statuses == "capped") & np.isnan(caps)
        losses[is_pruned] = np.quantile(costs, _PRUNED, method="higher")
        failed, scale = np.isinf(losses) & (statuses != "capped"), measure.scale
        is_capped = scale is run_time_scale or (
            np.isfinite(caps).any() and not measure.skips_failures
        )
        if is_capped and 0 <= costs.min() <= costs.max() < LARGEST_LOSS:
            caps, scale = np.nan_to_num(caps, nan=2 * costs.max() or 1.0), run_time_scale
            is_censored = np.isinf(losses) & np.isin(statuses, ("capped", "timeout"))
            losses = np.where(is_censored, caps, losses)
        else:
            caps = np.full(len(rows), np.inf)
            scale = robust_scale if scale is run_time_scale else scale
            if measure.by_mean or measure.skips_failures:
                losses = np.minimum(losses, costs.max())
        space, points = self._bridge.space, self._bridge.points
        candidates = _numbered([repr(each.config) for each in rows])
        instances = _numbered([each.instance for each in rows])
        data = Observations(
            space, points, candidates, instances, instances, instances, losses, failed, caps
        )
        if measure.skips_failures:  # a capped run gave no other metric
            data = data.take((statuses != "capped") | (statuses == "capped").all())
        surrogate = GaussianProcess.over(space, points[:0], None)
        surrogate = surrogate.trained(data, scale(data, surrogate).effects)  # once is too few steps
        return fit_belief(data, scale, surrogate, surrogate.notes, scale is run_time_scale)


@dataclass(frozen=True)
class _Prior:
    sources: Sequence[_Source]
    measure: int

    @property
    def relevance(self) -> np.ndarray:
        return np.mean([each.relevance(self.measure) for each in self.sources], axis=0)

    def scores(self, points: np.ndarray) -> np.ndarray:
        return np.column_stack([each.scores(self.measure, points) for each in self.sources])


def _metric(row: Evidence, name: str) -> float | None:
    value = row.metrics.get(name)
    return value if isinstance(value, int | float) and abs(value) < LARGEST_LOSS else None


def _mean_losses(data: Observations) -> np.ndarray:
    size = len(data.points)
    counts = np.bincount(data.candidates, minlength=size)
    return np.where(
        counts, np.bincount(data.candidates, data.losses, size) / counts.clip(1), np.inf
    )


def _numbered(labels: Sequence[str]) -> np.ndarray:
    """In the order in which they first appear."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    return np.array([numbers[label] for label in labels])
