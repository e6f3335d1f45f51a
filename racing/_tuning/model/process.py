"""The model of the default search: a Gaussian process over the configs' effects."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import linalg, special

from racing._space import Space
from racing._tuning.model.effects import Effects, estimate_effects
from racing._tuning.model.features import Features, Inputs
from racing._tuning.model.kernel import Kernel, fit_kernel, prior_settings
from racing._tuning.model.protocol import Advice, Observations, Timing, one_thread
from racing._tuning.settings import SETTINGS

_EVALUATIONS_A_CONFIG = 6
"""The model grows by a config for so many evaluations, which keeps its cost for each flat."""
_MOST_AWAITED = 300


class ProcessModel:
    criterion = "the model's posterior mean"

    def __init__(self, space: Space, anchors: np.ndarray, advice: Advice | None) -> None:
        self._features = Features(space, anchors, advice)

    def assess(self, data: Observations, notes: Mapping[str, Any]) -> "ProcessBeliefs":
        with one_thread():
            prior = prior_settings(self._features)[0]
            if len(notes.get("kernel", prior)) != len(prior):  # another release's model
                notes = {}
            settings = np.array(notes.get("kernel", prior))
            kernel, count = Kernel(self._features, settings), len(data.losses)
            if count >= SETTINGS.refit_growth * notes.get("fitted_at", 0):
                effects = self._to_fit(kernel, data)
                chosen = _most_telling(effects, SETTINGS.most_configs_to_fit)
                inputs, errors = self._features(data.points[chosen]), effects.errors(chosen)
                steps = 20 if notes else 30
                kernel = fit_kernel(kernel, inputs, effects.values[chosen], errors, steps)
                notes = {"kernel": kernel.settings.tolist(), "fitted_at": count}
            return self._beliefs(kernel, data, dict(notes))

    def _to_fit(self, kernel: Kernel, data: Observations) -> Effects:
        return estimate_effects(data)

    def _beliefs(
        self, kernel: Kernel, data: Observations, notes: dict[str, Any]
    ) -> "ProcessBeliefs":
        return ProcessBeliefs(kernel, data, estimate_effects(data), notes)


class ProcessBeliefs:
    timing: Timing | None = None

    def __init__(
        self, kernel: Kernel, data: Observations, effects: Effects, notes: dict[str, Any]
    ) -> None:
        self.notes, self._kernel, self._points = notes, kernel, data.points
        self._awaited = data.awaited
        most = int(np.clip(len(data.losses) // _EVALUATIONS_A_CONFIG, *SETTINGS.most_configs))
        self._chosen = chosen = _most_telling(effects, most)
        self._inputs = inputs = kernel.features(data.points[chosen])
        signal = kernel.parts(inputs, inputs)[0]
        observed = kernel.observed(signal, inputs, effects.errors(chosen))
        factor = linalg.cholesky(observed, lower=True, check_finite=False)
        self._whiten = linalg.lapack.dtrtri(factor, lower=True)[0]
        self._covariance = signal + inputs.doubts @ inputs.doubts.T
        self._condition(effects.values)

    def chance_to_beat(self, candidate: int, rival: int) -> float:
        if max(candidate, rival) >= len(self._points):  # a time budget ended before it was run
            return float(candidate < rival)
        with one_thread():
            means, covariance = self._joint(self._points[:0], [candidate, rival])
        variance = covariance[0, 0] + covariance[1, 1] - 2 * covariance[0, 1]
        return float(special.ndtr((means[1] - means[0]) / np.sqrt(max(variance, 1e-12))))

    def covariance(self, candidates: Sequence[int]) -> np.ndarray:
        return self._joint(self._points[:0], candidates)[1]

    def expect(self, points: np.ndarray) -> np.ndarray:
        inputs = self._kernel.features(points)
        return self._expected(inputs, self._kernel(inputs, self._inputs))

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        inputs = self._kernel.features(points)
        cross = self._kernel(inputs, self._inputs)
        explained = linalg.blas.dtrmm(1.0, self._whiten, cross.T, lower=True)
        variances = self._kernel.variances(inputs) - np.einsum("ij,ij->j", explained, explained)
        return self._expected(inputs, cross), np.sqrt(np.maximum(variances, 1e-12))

    def draw(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        boldness: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        means, covariance = self._once_the_awaited_are_in(points, candidates)
        covariance.flat[:: len(means) + 1] += 1e-6
        factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        return means + boldness * rng.standard_normal((count, len(means))) @ factor.T

    def _once_the_awaited_are_in(
        self, points: np.ndarray, candidates: Sequence[int]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Like `_joint`, as if the running evaluations had come out as expected (Desautels, Krause
        and Burdick 2014). So draws seek their chances where nothing is being tried yet."""
        if self._awaited is None:
            return self._joint(points, candidates)
        busy = np.flatnonzero(self._awaited)[-_MOST_AWAITED:]
        means, covariance = self._joint(points, [*candidates, *busy])
        size, noise = len(means) - len(busy), self._kernel.noise / self._awaited[busy]
        factor = linalg.cholesky(covariance[size:, size:] + np.diag(noise + 1e-6), lower=True)
        explained = linalg.solve_triangular(factor, covariance[size:, :size], lower=True)
        return means[:size], covariance[:size, :size] - explained.T @ explained

    def _condition(self, values: np.ndarray) -> None:
        self._weights = weights = self._weights_for(values)
        fitted = self._inputs.trend + self._covariance @ weights
        self.means = np.full(len(self._points), np.inf)
        self.means[self._chosen] = fitted + self._kernel.own_variance * weights

    def _weights_for(self, values: np.ndarray) -> np.ndarray:
        return self._whiten.T @ (self._whiten @ (values[self._chosen] - self._inputs.trend))

    def _expected(self, inputs: Inputs, cross: np.ndarray) -> np.ndarray:
        return inputs.trend + cross @ self._weights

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
        identities = np.r_[-1 - np.arange(len(points)), tried]
        covariance[identities[:, None] == identities] += kernel.own_variance
        return self._expected(inputs, cross), covariance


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
