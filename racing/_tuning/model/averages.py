"""The beliefs of `search: sampling`: each config is judged on its own evaluations alone."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from racing._tuning.model.effects import estimate_effects
from racing._tuning.model.protocol import Observations
from racing._tuning.model.run_times import RunTimes

_PARENTS = 4
_DRIFT = 1.0
"""With no model to check them, instances that are ten times cheaper count half."""


class AveragesModel:
    criterion = "the posterior mean"

    def assess(self, data: Observations, notes: Mapping[str, Any]) -> "AveragesBeliefs":
        return AveragesBeliefs(data)


class AveragesBeliefs:
    """Each candidate's effect, shrunk towards the mean of all as if under a unit normal prior."""

    def __init__(self, data: Observations) -> None:
        times = None if data.caps is None else RunTimes(data)
        effects = times.effects if times else estimate_effects(data)
        seen, errors = effects.counts > 0, effects.residual_variance * effects.noise_weights
        values = (effects.values - effects.values[seen].mean()) / (1 + errors)
        self.means = np.where(seen, values, np.inf)
        self.notes: dict[str, Any] = {}
        noise = effects.residual_variance
        self.timing = times.timing(effects, values, noise, _DRIFT) if times else None
        self._variances = errors / (1 + errors)
        leaders = np.argsort(self.means, kind="stable")[: min(_PARENTS, seen.sum())]
        self._leaders = np.nan_to_num(data.points[leaders], nan=0.5)

    def chance_to_beat(self, candidate: int, rival: int) -> float:
        if max(candidate, rival) >= len(self.means):
            return float(candidate < rival)
        spread = np.sqrt(self._variances[candidate] + self._variances[rival])
        return float(special.ndtr((self.means[rival] - self.means[candidate]) / spread))

    def expect(self, points: np.ndarray) -> np.ndarray:
        return np.zeros(len(points))

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """It has no opinion of them, so the proposer keeps its mutations as they come."""
        return np.zeros(len(points)), np.zeros(len(points))

    def draw(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        boldness: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """Two draws in three take a point near a leader, and the third a leader."""
        offsets = np.nan_to_num(points, nan=0.5)[:, None, :] - self._leaders
        distances = np.linalg.norm(offsets, axis=2).min(axis=1)
        is_near = distances <= np.quantile(distances, min(0.3 + 0.3 * boldness, 1))
        new = rng.random((count, len(points))) - is_near
        rows = np.array(candidates, dtype=int)
        own = rng.normal(self.means[rows], np.sqrt(self._variances[rows]), (count, len(rows)))
        return np.hstack([new, own + np.where(np.arange(count) % 3 == 2, -1e6, 1e6)[:, None]])
