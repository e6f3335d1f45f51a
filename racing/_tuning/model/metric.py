"""The Gaussian process on one of several metrics, whose scores must keep their distances."""

from dataclasses import replace
from typing import Any

import numpy as np

from racing._race.front.scale import Scale, scale_of
from racing._tuning.model.effects import Design, Effects
from racing._tuning.model.kernel import Kernel
from racing._tuning.model.process import ProcessBeliefs, ProcessModel
from racing._tuning.model.protocol import Observations

_DRIFT = 0.1
"""The variance of a block's offset that comes from its configs being better than earlier ones."""
_KNEE = 6.0
"""A smooth model would take a cliff in the losses for noise everywhere."""
_AT_ONCE = 200


class MetricModel(ProcessModel):
    def _to_fit(self, kernel: Kernel, data: Observations) -> Effects:
        return MetricBeliefs(kernel, data, {}).effects

    def _beliefs(
        self, kernel: Kernel, data: Observations, notes: dict[str, Any]
    ) -> "MetricBeliefs":
        return MetricBeliefs(kernel, data, notes)


class MetricBeliefs(ProcessBeliefs):
    """The configs on a block are few and unlike, so its scale is found again once they are known.

    `blocks` are those of the scale's entries. `noise` is the variance of one score about its mean.
    """

    def __init__(self, kernel: Kernel, data: Observations, notes: dict[str, Any]) -> None:
        self.blocks, blocks = np.unique(data.blocks, return_inverse=True)
        self._data, self._places = data, blocks
        self.noise = float(kernel.noise + kernel.disagreement / 4)
        ridge = self.noise / (_DRIFT + 1 / np.bincount(blocks))
        design = Design(data.candidates, blocks, len(data.points), ridge)

        def effects_on(scale: Scale) -> Effects:
            effects = Effects.of(design, scale.scores, data.block_limit)
            return replace(effects, usual_noise=self.noise)

        self.scale = scale_of(data.losses, blocks, data.by_mean, _KNEE)
        self.effects = effects_on(self.scale)
        super().__init__(kernel, data, self.effects, notes)
        for _ in range(2):
            self.scale = scale_of(
                data.losses, blocks, data.by_mean, _KNEE, self.means[data.candidates]
            )
            self.effects = effects_on(self.scale)
            self._condition(self.effects.values)

    def surprises(self) -> np.ndarray:
        """For each candidate, how much more it lost than its mean foretells: as a factor if the
        losses have a logarithm, and otherwise as a difference."""
        who, size = self._data.candidates, len(self.means)
        expected = self.scale.losses_at(self.means[who], self._places, self.noise)
        shares = 1 / self.effects.counts[who]
        own, usual = (
            np.bincount(who, each * shares, size) for each in (self._data.losses, expected)
        )
        with np.errstate(all="ignore"):
            return own / usual if self.scale.curve.sign else own - usual

    def deviations(self, candidates: np.ndarray) -> np.ndarray:
        """Of their means."""
        parts = np.array_split(candidates, len(candidates) // _AT_ONCE + 1)
        variances = [np.diag(self.covariance(each.tolist())) for each in parts if len(each)]
        return np.sqrt(np.concatenate([[], *variances]).clip(1e-12))

    def _condition(self, values: np.ndarray) -> None:
        """Each metric's model may leave out other configs, so those are predicted."""
        super()._condition(values)
        if len(others := np.setdiff1d(np.flatnonzero(self.effects.counts), self._chosen)):
            self.means[others] = self.expect(self._points[others])
