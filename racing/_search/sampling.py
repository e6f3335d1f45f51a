"""The search without a model: it samples around the leaders, ever more closely."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from racing._search.effects import estimate_effects
from racing._search.mutation import mutate
from racing._search.protocol import Evidence
from racing._space import Sample, Space

_PARENTS = 4


class SamplingSearch:
    criterion = "the posterior mean"

    def __init__(self, space: Space) -> None:
        self._space = space

    def assess(self, evidence: Evidence, notes: Mapping[str, Any]) -> "SamplingBeliefs":
        return SamplingBeliefs(self._space, evidence)


class SamplingBeliefs:
    """Each candidate's effect, shrunk towards the mean of all as if under a unit normal prior."""

    def __init__(self, space: Space, evidence: Evidence) -> None:
        self._space, self._points = space, evidence.points
        effects = estimate_effects(evidence)
        seen, shrink = effects.counts > 0, 1 / (1 + effects.variances)
        self.means = np.where(seen, (effects.values - effects.values[seen].mean()) * shrink, np.inf)
        self._variances = effects.variances * shrink
        self.noise_share = effects.noise_share
        self.notes: dict[str, Any] = {}

    def chances_to_beat(self, rival: int, candidates: Sequence[int]) -> np.ndarray:
        rows = np.array(candidates, dtype=int)
        spread = np.sqrt(self._variances[rival] + self._variances[rows])
        return special.ndtr((self.means[rival] - self.means[rows]) / spread)

    def propose(self, count: int, progress: float, rng: np.random.Generator) -> Sample:
        parents = self._points[np.argsort(self.means, kind="stable")[:_PARENTS]]
        children = mutate(self._space, parents, 4 * count, 0.6 - 0.4 * min(progress, 1), rng)
        anywhere = self._space.realize(rng.random((4 * count, len(self._space.names))))
        return children.joined(anywhere).without(self._points).take(slice(count))
