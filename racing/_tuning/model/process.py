"""The model of the default search: a Gaussian process over the configs' effects."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import linalg, special

from racing._space import Space
from racing._tuning.model.effects import Effects, estimate_effects
from racing._tuning.model.features import Features
from racing._tuning.model.kernel import Kernel, fit_kernel, prior_settings
from racing._tuning.model.protocol import Evidence, one_thread
from racing._tuning.settings import SETTINGS

_EVALUATIONS_A_CONFIG = 6
"""The model grows by a config for so many evaluations, which keeps its cost for each flat."""


class ProcessModel:
    criterion = "the model's posterior mean"

    def __init__(self, space: Space, anchors: np.ndarray) -> None:
        self._features = Features(space, anchors)

    def assess(self, evidence: Evidence, notes: Mapping[str, Any]) -> "ProcessBeliefs":
        with one_thread():
            effects, count = estimate_effects(evidence), len(evidence.losses)
            settings = np.array(notes.get("kernel", prior_settings(self._features)[0]))
            kernel = Kernel(self._features, settings)
            if count >= SETTINGS.refit_growth * notes.get("fitted_at", 0):
                chosen = _most_telling(effects, SETTINGS.most_configs_to_fit)
                inputs, errors = self._features(evidence.points[chosen]), effects.errors(chosen)
                steps = 20 if notes else 30
                kernel = fit_kernel(kernel, inputs, effects.values[chosen], errors, steps)
                notes = {"kernel": kernel.settings.tolist(), "fitted_at": count}
            return ProcessBeliefs(kernel, evidence, effects, dict(notes))


class ProcessBeliefs:
    def __init__(
        self, kernel: Kernel, evidence: Evidence, effects: Effects, notes: dict[str, Any]
    ) -> None:
        self.notes, self._kernel, self._points = notes, kernel, evidence.points
        most = int(np.clip(len(evidence.losses) // _EVALUATIONS_A_CONFIG, *SETTINGS.most_configs))
        self._chosen = chosen = _most_telling(effects, most)
        self._inputs = inputs = kernel.features(evidence.points[chosen])
        signal = kernel.parts(inputs, inputs)[0]
        observed = kernel.observed(signal, inputs, effects.errors(chosen))
        factor = linalg.cholesky(observed, lower=True, check_finite=False)
        self._whiten = linalg.lapack.dtrtri(factor, lower=True)[0]
        self._weights = self._whiten.T @ (self._whiten @ (effects.values[chosen] - inputs.trend))
        fitted = (signal + inputs.doubts @ inputs.doubts.T) @ self._weights
        self.means = np.full(len(evidence.points), np.inf)
        self.means[chosen] = inputs.trend + fitted + kernel.own_variance * self._weights

    def chance_to_beat(self, candidate: int, rival: int) -> float:
        if max(candidate, rival) >= len(self._points):  # a time budget ended before it was run
            return float(candidate < rival)
        with one_thread():
            means, covariance = self._joint(self._points[:0], [candidate, rival])
        variance = covariance[0, 0] + covariance[1, 1] - 2 * covariance[0, 1]
        return float(special.ndtr((means[1] - means[0]) / np.sqrt(max(variance, 1e-12))))

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        inputs = self._kernel.features(points)
        cross = self._kernel(inputs, self._inputs)
        explained = linalg.blas.dtrmm(1.0, self._whiten, cross.T, lower=True)
        variances = self._kernel.variances(inputs) - np.einsum("ij,ij->j", explained, explained)
        return inputs.trend + cross @ self._weights, np.sqrt(np.maximum(variances, 1e-12))

    def draw(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        boldness: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        means, covariance = self._joint(points, candidates)
        covariance.flat[:: len(means) + 1] += 1e-6
        factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        return means + boldness * rng.standard_normal((count, len(means))) @ factor.T

    def _joint(
        self, points: np.ndarray, candidates: Sequence[int]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The posterior means and covariance of untried points, followed by candidates."""
        kernel, tried = self._kernel, np.array(candidates, dtype=int)
        inputs = kernel.features(np.vstack([points, self._points[tried]]))
        cross = kernel(inputs, self._inputs)
        cross[len(points) :] += kernel.own_variance * (tried[:, None] == self._chosen)
        explained = cross @ self._whiten.T
        covariance = kernel(inputs, inputs) - explained @ explained.T
        covariance.flat[:: len(cross) + 1] += kernel.own_variance
        return inputs.trend + cross @ self._weights, covariance


def _most_telling(effects: Effects, most: int) -> np.ndarray:
    """The most often run, the best, the newest, and an even spread of the others, in order.

    Few are chosen by their own scores, since those would be the lucky ones.
    """
    seen = np.flatnonzero(effects.counts)
    if len(seen) <= most:
        return seen
    deepest = seen[np.argsort(-effects.counts[seen], kind="stable")[: most // 5]]
    best = seen[np.argsort(effects.values[seen], kind="stable")[: most // 40]]
    kept = np.unique(np.r_[deepest, best, seen[-most // 3 :]])
    others = np.setdiff1d(seen, kept)
    spread = np.linspace(0, len(others) - 1, most - len(kept)).astype(int)
    return np.union1d(kept, others[spread])
