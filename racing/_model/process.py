"""The default surrogate: a Gaussian process over the configs' effects."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import linalg

from racing._model.effects import Effects
from racing._model.features import Features
from racing._model.kernel import Kernel, fit_kernel, prior_settings
from racing._model.protocol import LeaveOneOut, Observations, Prior, Variances
from racing._space import Space

_MOST_CONFIGS = (450, 1_000)
_EVALUATIONS_A_CONFIG = 6
"""The cost is cubic in the configs. Between those limits the process gains one for so many
evaluations, which keeps its cost for each evaluation flat."""
_MOST_CONFIGS_TO_TRAIN = 320
_MOST_AWAITED = 300


@dataclass(frozen=True)
class GaussianProcess:
    kernel: Kernel
    steps: int = 30
    """Of the optimiser. Training from an earlier fit takes fewer."""
    criterion: str = "the model's posterior mean"

    @classmethod
    def over(cls, space: Space, anchors: np.ndarray, prior: Prior | None) -> Self:
        features = Features(space, anchors, prior)
        return cls(Kernel(features, prior_settings(features)[0]))

    @property
    def notes(self) -> dict[str, Any]:
        return {"kernel": self.kernel.settings.tolist()}

    @property
    def variances(self) -> Variances:
        return Variances(self.kernel.noise, self.kernel.interaction, self.kernel.drift)

    @property
    def relevance(self) -> np.ndarray:
        return self.kernel.settings[: self.kernel.features.axis_count]

    def restored(self, notes: Mapping[str, Any]) -> Self | None:
        if len(notes.get("kernel", ())) != len(self.kernel.settings):
            return None
        kernel = Kernel(self.kernel.features, np.array(notes["kernel"]))
        return replace(self, kernel=kernel, steps=20)

    def trained(self, data: Observations, effects: Effects) -> Self:
        chosen = _subset_of_data(effects, _MOST_CONFIGS_TO_TRAIN)
        inputs, errors = self.kernel.features(data.points[chosen]), effects.errors(chosen)
        kernel = fit_kernel(self.kernel, inputs, effects.values[chosen], errors, self.steps)
        return replace(self, kernel=kernel, steps=20)

    def posterior(self, data: Observations, effects: Effects) -> "ProcessPosterior":
        return ProcessPosterior(self.kernel, data, effects)


class ProcessPosterior:
    def __init__(self, kernel: Kernel, data: Observations, effects: Effects) -> None:
        self._kernel, self._points, self._awaited = kernel, data.points, data.awaited
        most = int(np.clip(len(data.losses) // _EVALUATIONS_A_CONFIG, *_MOST_CONFIGS))
        self._chosen = chosen = _subset_of_data(effects, most)
        self._omitted = np.setdiff1d(np.flatnonzero(effects.counts), chosen)
        self._inputs = inputs = kernel.features(data.points[chosen])
        self._noises = kernel.noise * effects.noise_weights[chosen]
        signal = kernel.parts(inputs, inputs)[0]
        observed = kernel.observed(signal, inputs, effects.errors(chosen))
        factor = linalg.cholesky(observed, lower=True, check_finite=False)
        self._whiten = linalg.lapack.dtrtri(factor, lower=True)[0]
        self._covariance = signal + inputs.doubts @ inputs.doubts.T
        omitted = kernel.features(data.points[self._omitted])
        self._omitted_trend, self._omitted_cross = omitted.trend, kernel(omitted, inputs)
        self._condition(effects.values)

    def given(self, values: np.ndarray) -> Self:
        other = copy(self)
        other._condition(values)
        return other

    def leave_one_out(self, values: np.ndarray) -> LeaveOneOut:
        """Rasmussen and Williams 2006, equation 5.12. An omitted config has no part in its fit."""
        other, leverage = self.given(values), np.zeros(len(values))
        residuals = np.where(np.isfinite(other.means), values - other.means, 0.0)
        residuals[self._chosen] = self._noises * other._weights
        leverage[self._chosen] = self._leverage
        return LeaveOneOut(residuals, leverage)

    def expect(self, points: np.ndarray) -> np.ndarray:
        inputs = self._kernel.features(points)
        return inputs.trend + self._kernel(inputs, self._inputs) @ self._weights

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        inputs = self._kernel.features(points)
        cross = self._kernel(inputs, self._inputs)
        explained = linalg.blas.dtrmm(1.0, self._whiten, cross.T, lower=True)
        variances = self._kernel.variances(inputs) - np.einsum("ij,ij->j", explained, explained)
        return inputs.trend + cross @ self._weights, np.sqrt(np.maximum(variances, 1e-12))

    def covariance(self, candidates: Sequence[int]) -> np.ndarray:
        return self._joint(self._points[:0], candidates)[1]

    def draw(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        inflation: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        means, covariance = self._joint_with_awaited(points, candidates)
        covariance.flat[:: len(means) + 1] += 1e-6
        factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        return means + inflation * rng.standard_normal((count, len(means))) @ factor.T

    @cached_property
    def _leverage(self) -> np.ndarray:
        return 1 - self._noises * (self._whiten**2).sum(axis=0)

    def _condition(self, values: np.ndarray) -> None:
        whiten, trend = self._whiten, self._inputs.trend
        self._weights = weights = whiten.T @ (whiten @ (values[self._chosen] - trend))
        fitted = trend + self._covariance @ weights
        self.means = np.full(len(self._points), np.inf)
        self.means[self._chosen] = fitted + self._kernel.own_variance * weights
        self.means[self._omitted] = self._omitted_trend + self._omitted_cross @ weights

    def _joint_with_awaited(
        self, points: np.ndarray, candidates: Sequence[int]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Like `_joint`, as if the running evaluations had come out as expected (Desautels, Krause
        and Burdick 2014). So draws explore where nothing is being tried yet."""
        if self._awaited is None:
            return self._joint(points, candidates)
        busy = np.flatnonzero(self._awaited)[-_MOST_AWAITED:]
        means, covariance = self._joint(points, [*candidates, *busy])
        size, noise = len(means) - len(busy), self._kernel.noise / self._awaited[busy]
        factor = linalg.cholesky(covariance[size:, size:] + np.diag(noise + 1e-6), lower=True)
        explained = linalg.solve_triangular(factor, covariance[size:, :size], lower=True)
        return means[:size], covariance[:size, :size] - explained.T @ explained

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
        return inputs.trend + cross @ self._weights, covariance


def _subset_of_data(effects: Effects, most: int) -> np.ndarray:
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
