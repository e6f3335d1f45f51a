"""The search that is guided by a Gaussian process."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy import special
from threadpoolctl import ThreadpoolController

from racing._search.effects import Effects, estimate_effects
from racing._search.features import Features
from racing._search.gaussian_process import GaussianProcess, Kernel, fit_kernel, prior_settings
from racing._search.mutation import mutate
from racing._search.protocol import Evidence
from racing._space import Sample, Space

MOST_CANDIDATES = 350
"""The model sees no more than this many, so its cost stays bounded."""
_REFIT_GROWTH = 1.15
_POOL = 400
_PARENTS = 12
_BOLDNESS = ([0.0, 0.7, 0.78], [1.0, 0.5, 0.05])
"""The weight of uncertainty, by progress. The last proposals are the model's best guesses."""


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _one_thread() -> Any:
    """More would take processors from the workers, and sum in an order that depends on them."""
    return _thread_pools().limit(limits=1, user_api="blas")


class ModelSearch:
    criterion = "the model's posterior mean"

    def __init__(self, space: Space) -> None:
        self._space, self._features = space, Features(space)

    def assess(self, evidence: Evidence, notes: Mapping[str, Any]) -> "ModelBeliefs":
        with _one_thread():
            return ModelBeliefs(self._space, self._features, evidence, notes)


class ModelBeliefs:
    def __init__(
        self, space: Space, features: Features, evidence: Evidence, notes: Mapping[str, Any]
    ) -> None:
        self._space, self._features, self._points = space, features, evidence.points
        effects = estimate_effects(evidence)
        self._chosen = chosen = _most_telling(effects)
        inputs, errors = features(evidence.points[chosen]), effects.covariance(chosen)
        values = effects.values[chosen] - effects.values[chosen].mean()

        kernel = Kernel(features, np.array(notes.get("kernel", prior_settings(features)[0])))
        self.notes = dict(notes)
        if len(evidence.losses) >= _REFIT_GROWTH * notes.get("fitted_at", 0):
            kernel = fit_kernel(kernel, inputs, values, errors, steps=12 if notes else 25)
            self.notes = {"kernel": kernel.settings.tolist(), "fitted_at": len(evidence.losses)}
        self._process = GaussianProcess(kernel, inputs, values, errors)
        self.noise_share = effects.noise_share
        self.means = np.full(len(evidence.points), np.inf)
        self.means[chosen] = self._process.fitted

    def chances_to_beat(self, rival: int, candidates: Sequence[int]) -> np.ndarray:
        everyone = np.array([rival, *candidates])
        rows = np.minimum(np.searchsorted(self._chosen, everyone), len(self._chosen) - 1)
        with _one_thread():
            covariance = self._process.fitted_covariance(rows)
        variances = covariance[0, 0] + np.diag(covariance)[1:] - 2 * covariance[0, 1:]
        leads = self.means[rival] - self.means[everyone[1:]]
        return special.ndtr(leads / np.sqrt(np.maximum(variances, 1e-12)))

    def propose(self, count: int, progress: float, rng: np.random.Generator) -> Sample:
        """Thompson sampling from a pool that has been bred for promise."""
        boldness = float(np.interp(progress, *_BOLDNESS))
        with _one_thread():
            pool = self._breed(max(_POOL // 2, min(2 * count, 1_500)), boldness, rng)
            if len(pool) <= count:
                return pool
            inputs = self._features(pool.located)
            draws = self._process.mean(inputs) + boldness * self._process.draw_deviations(
                inputs, count, rng
            )
        picked = np.zeros(len(pool), dtype=bool)
        for draw in draws:
            picked[np.where(picked, np.inf, draw).argmin()] = True
        return pool.take(np.flatnonzero(picked))

    def _breed(self, size: int, boldness: float, rng: np.random.Generator) -> Sample:
        """Random configs and mutations of the leaders, and if greedy, of those in turn."""
        space = self._space
        parents = self._points[np.argsort(self.means, kind="stable")[:_PARENTS]]
        pool = space.realize(rng.random((_POOL // 4, len(space.names))))
        for _ in range(1 if boldness > 0.2 else 4):
            children = mutate(space, parents, max(_POOL, size), 0.4, rng)
            pool = pool.joined(children).without(self._points)
            if not len(pool):
                break
            means, deviations = self._process.predict(self._features(pool.located))
            pool = pool.take(np.argsort(means - boldness * deviations, kind="stable")[:size])
            parents = pool.located[: 4 * _PARENTS]
        return pool


def _most_telling(effects: Effects) -> np.ndarray:
    """The best, the most often run, the newest, and an even spread of the others, in order."""
    seen = np.flatnonzero(effects.counts)
    if len(seen) <= MOST_CANDIDATES:
        return seen
    shrunk = (effects.values - effects.values[seen].mean()) / (1 + 2 * effects.variances)
    best = seen[np.argsort(shrunk[seen], kind="stable")[: MOST_CANDIDATES * 2 // 7]]
    deepest = seen[np.argsort(-effects.counts[seen], kind="stable")[: MOST_CANDIDATES // 7]]
    kept = np.unique(np.r_[best, deepest, seen[-MOST_CANDIDATES // 7 :]])
    others = np.setdiff1d(seen, kept)
    spread = np.linspace(0, len(others) - 1, MOST_CANDIDATES - len(kept)).astype(int)
    return np.union1d(kept, others[spread])
