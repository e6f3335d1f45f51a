"""The Gaussian process on run times: it sees through caps, and adds the risk of a stall."""

from typing import Any

import numpy as np

from racing._tuning.model.effects import Effects
from racing._tuning.model.features import Inputs
from racing._tuning.model.kernel import Kernel
from racing._tuning.model.process import ProcessBeliefs, ProcessModel
from racing._tuning.model.protocol import Observations
from racing._tuning.model.run_times import Fit, RunTimes
from racing._tuning.model.stalls import fit_stall_rate


class RunTimeModel(ProcessModel):
    def _to_fit(self, kernel: Kernel, data: Observations) -> Effects:
        return self._beliefs(kernel, data, {}).reading.drawn

    def _beliefs(
        self, kernel: Kernel, data: Observations, notes: dict[str, Any]
    ) -> "RunTimeBeliefs":
        return RunTimeBeliefs(kernel, data, notes)


class RunTimeBeliefs(ProcessBeliefs):
    """A score is the log of the usual time, plus the log of what stalls multiply the mean by."""

    def __init__(self, kernel: Kernel, data: Observations, notes: dict[str, Any]) -> None:
        times = RunTimes(data)
        super().__init__(kernel, data, times.effects, notes)
        everyone = kernel.features(data.points)
        self._trend, self._cross = everyone.trend, kernel(everyone, self._inputs)
        self._noises = kernel.noise * times.effects.noise_weights[self._chosen]
        self.reading = reading = times.read(self._fit)
        self._condition(reading.effects.values)
        usual = self._trend + self._cross @ self._weights
        self.timing = times.timing(reading.effects, usual, kernel.noise, kernel.drift)
        self._unit = self.timing.unit
        self._stall_rate = fit_stall_rate(
            everyone.coordinates, kernel.stretch**2, reading.runs, reading.stalls
        )
        self.means += self._risks(everyone)

    def _expected(self, inputs: Inputs, cross: np.ndarray) -> np.ndarray:
        return super()._expected(inputs, cross) + self._risks(inputs)

    def _risks(self, inputs: Inputs) -> np.ndarray | float:
        if self._stall_rate is None:
            return 0.0
        return np.log1p(self.reading.severity * self._stall_rate(inputs.coordinates)) / self._unit

    def _fit(self, values: np.ndarray) -> Fit:
        """Rasmussen and Williams 2006, equation 5.12. A config that the model omits has no part in
        its own fit."""
        weights = self._weights_for(values)
        residuals, leverage = values - self._trend - self._cross @ weights, np.zeros(len(values))
        residuals[self._chosen] = self._noises * weights
        leverage[self._chosen] = 1 - self._noises * (self._whiten**2).sum(axis=0)
        return Fit(residuals, leverage, self._kernel.noise)
