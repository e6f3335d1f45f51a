"""Noisy generated problems whose fronts are known, built like DTLZ2 (Deb et al. 2002).

One or two parameters choose a point on the unit sphere of a p-norm, which is the true front. The
others push the point outwards unless they have their best values, and three of those values move
along the front. An instance has its own scale in each metric and its own taste in every parameter.
Scales, tastes and noise are factors with a mean of 1, so the true mean of any config is known.
"""

import math
import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...tuning.space import Config, Parameter, build_config, read_space
from ..problem import REFERENCE, Bound, Costs, Front, Metrics, Problem

UNITS = {"loss": 0.01, "seconds": 50.0, "bytes": 2e7}
FLOOR = 0.5  # so each metric triples from one end of the front to the other
INSTANCES = range(1000, 1200)
REAL = {"range": [0.0, 1.0]}
SETTINGS = {  # the parameters that set the distance from the front
    "rate": {"range": [0.001, 1.0], "log": True},
    "method": {"choices": ["a", "b", "c", "d"]},
    "mix": REAL,
    "size": {"range": [4, 256], "type": "int", "log": True},
    "order": {"choices": ["a", "b", "c"]},
    "depth": {"range": [1, 12], "type": "int"},
    "decay": REAL,
    "idle": REAL,
}
WEIGHTS = dict(zip(SETTINGS, (0.4, 0.15, 0.3, 0.2, 0.06, 0.1, 0.05, 0), strict=True))
MOVING = ("rate", "size", "decay")


def position(parameter: Parameter, value: Any) -> float:
    """Where a value lies in its parameter's range, from 0 to 1."""
    if parameter.choices:
        return parameter.choices.index(value) / (len(parameter.choices) - 1)
    scale = math.log if parameter.log else float
    return (scale(value) - scale(parameter.low)) / (scale(parameter.high) - scale(parameter.low))


def value_at(parameter: Parameter, place: float) -> Any:
    low, high = parameter.low, parameter.high
    if parameter.choices:
        return parameter.choices[round(place * (len(parameter.choices) - 1))]
    value = low * (high / low) ** place if parameter.log else low + place * (high - low)
    return round(value) if parameter.integer else value


@dataclass(frozen=True)
class Surface:
    seed: int
    objectives: int
    norm: float  # the front is concave above 1, flat at 1 and convex below it
    scale_spread: float = 1.0  # this and the next two are deviations of logarithms
    disagreement: float = 0.08
    noise: float = 0.1

    @cached_property
    def units(self) -> dict[str, float]:
        return dict(list(UNITS.items())[: self.objectives])

    @cached_property
    def parameters(self) -> dict[str, dict[str, Any]]:
        return {f"trade{i}": REAL for i in range(self.objectives - 1)} | SETTINGS

    @cached_property
    def centres(self) -> dict[str, float]:
        places = np.random.default_rng(self.seed).uniform(0.2, 0.8, len(SETTINGS))
        return dict(zip(SETTINGS, places.tolist(), strict=True))

    def optimum(self, trades: list[float]) -> Config:
        """The config on the front that has these values of the trading parameters."""

        def best(parameter: Parameter) -> Any:
            shift = 0.4 * (trades[0] - 0.5) if parameter.name in MOVING else 0
            return value_at(parameter, self.centres[parameter.name] + shift)

        config = {f"trade{i}": trade for i, trade in enumerate(trades)}
        return config | build_config(SETTINGS_SPACE, best)

    def truth(self, config: Config) -> Costs:
        trades = [config[f"trade{i}"] for i in range(self.objectives - 1)]
        best, distance = self.optimum(trades), 0.0
        for parameter in SETTINGS_SPACE:
            value, wanted = config[parameter.name], best[parameter.name]
            offset = position(parameter, value) - position(parameter, wanted)
            miss = (value != wanted) if parameter.choices else math.tanh(2 * offset) ** 2
            distance += WEIGHTS[parameter.name] * miss
        shares = np.append(trades, 1) * np.cumprod([1, *np.subtract(1, trades)])  # they sum to 1
        point = shares / np.linalg.norm(shares, self.norm) + distance / 2
        return {
            name: unit * (FLOOR + float(cost))
            for (name, unit), cost in zip(self.units.items(), point, strict=True)
        }

    def evaluate(self, config: Config, instance: int, seed: int) -> Metrics:
        places = [position(each, config[each.name]) - 0.5 for each in read_space(self.parameters)]
        deviations = np.array([self.scale_spread, *np.multiply(self.disagreement, places)])
        traits = np.random.default_rng([self.seed, instance]).normal(
            size=(self.objectives, len(deviations))
        )
        digest = zlib.crc32(repr(sorted(config.items())).encode())
        luck = np.random.default_rng([instance, seed, digest]).normal(size=self.objectives)
        variance = deviations @ deviations + self.noise**2
        factors = np.exp(traits @ deviations + self.noise * luck - variance / 2)
        return {
            name: mean * float(factor)
            for (name, mean), factor in zip(self.truth(config).items(), factors, strict=True)
        }

    def front(self) -> Problem:
        """What the front does not dominate is an orthant of the unit ball (Dirichlet's formula)."""
        count, units = self.objectives, np.array(list(self.units.values()))
        ball = math.gamma(1 + 1 / self.norm) ** count / math.gamma(1 + count / self.norm)
        front = Front(FLOOR * units, (FLOOR + 1) * units, REFERENCE**count - ball)
        objectives = tuple(self.units)
        return Problem(
            self.parameters, self.evaluate, INSTANCES, self.truth, objectives, front=front
        )

    def bounded(self) -> Problem:
        """The least loss within the seconds of the middle of the front."""
        bound = Bound("seconds", round(self.truth(self.optimum([0.5]))["seconds"]))
        return replace(self.front(), objectives=("loss",), front=None, bound=bound)


SETTINGS_SPACE = read_space(SETTINGS)
CONCAVE = Surface(seed=1, objectives=2, norm=2)
THREE = Surface(seed=2, objectives=3, norm=1)
CONVEX = Surface(seed=3, objectives=2, norm=0.6, disagreement=0.15, noise=0.15)
# With scales any wider, the mean over the given instances would say little about the true one.
MILD_CONCAVE = Surface(seed=4, objectives=2, norm=2, scale_spread=0.3)
