"""The surrogate of `search: sampling`, which judges each config on its own evaluations alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from racing._model.effects import USUAL_NOISE, Effects
from racing._model.protocol import LeaveOneOut, Observations, Prior, Variances
from racing._space import Space


@dataclass(frozen=True)
class Averages:
    relevance: np.ndarray
    noise: float = USUAL_NOISE
    criterion: str = "the posterior mean"

    @classmethod
    def over(cls, space: Space, anchors: np.ndarray, prior: Prior | None) -> Self:
        return cls(np.zeros(len(space.names)))

    @property
    def notes(self) -> dict[str, Any]:
        return {"noise": self.noise}

    @property
    def variances(self) -> Variances:
        """With no model to check them, instances that are ten times cheaper count half."""
        return Variances(self.noise, interaction=0.0, drift=1.0)

    def restored(self, notes: Mapping[str, Any]) -> Self | None:
        return replace(self, noise=notes["noise"]) if "noise" in notes else None

    def trained(self, data: Observations, effects: Effects) -> Self:
        return replace(self, noise=float(effects.residual_variance))

    def posterior(self, data: Observations, effects: Effects) -> "ShrunkEffects":
        return ShrunkEffects(effects.values, effects.counts > 0, self.noise * effects.noise_weights)


class ShrunkEffects:
    """Each effect is drawn towards the mean of all, as under a standard normal prior."""

    def __init__(self, values: np.ndarray, seen: np.ndarray, errors: np.ndarray) -> None:
        self._seen, self._errors, self._middle = seen, errors, values[seen].mean()
        self._variances = errors / (1 + errors)
        self.means = np.where(seen, values - (values - self._middle) * self._variances, np.inf)

    def given(self, values: np.ndarray) -> Self:
        return type(self)(values, self._seen, self._errors)

    def leave_one_out(self, values: np.ndarray) -> LeaveOneOut:
        residuals = (values - values[self._seen].mean()) * self._variances
        return LeaveOneOut(residuals, 1 - self._variances)

    def expect(self, points: np.ndarray) -> np.ndarray:
        return np.full(len(points), self._middle)

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.expect(points), np.ones(len(points))

    def covariance(self, candidates: Sequence[int]) -> np.ndarray:
        return np.diag(self._variances[list(candidates)])

    def draw(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        inflation: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        rows = list(candidates)
        means = np.r_[self.expect(points), np.nan_to_num(self.means[rows], posinf=self._middle)]
        deviations = np.sqrt(np.r_[np.ones(len(points)), self._variances[rows]])
        return rng.normal(means, inflation * deviations, (count, len(means)))
