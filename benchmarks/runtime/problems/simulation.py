"""A generated solver, whose log work follows a landscape of the benchmark for solution quality.

A bad config loses more on hard instances, and instances differ in taste. Two more parameters
mislead a hasty tuner:

- `preprocessing` costs the same on every instance and saves a share of the search. So it is a loss
  on the cheap instances and a gain on the dear ones.
- `greed` makes the usual run faster, but now and then a greedy run stalls.
"""

import math
import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...tuning.problems.landscape import Landscape
from ...tuning.space import Config
from ..problem import Problem

TRAPS = {
    "preprocessing": {"range": [0.0, 1.0], "default": 0.2},
    "greed": {"range": [0.0, 1.0], "default": 0.2},
}
MEDIAN_WORK = 1000  # of the search at the landscape's optimum
STALL = 30  # times the work of a run that does not stall


@cache
def traits(instance: int, tastes: int) -> tuple[float, np.ndarray]:
    """The hardness, from -1 to 1, and the taste in each parameter that matters."""
    rng = np.random.default_rng(instance)
    return rng.uniform(-1, 1), rng.normal(size=tastes)


@dataclass(frozen=True)
class Simulation:
    landscape: Landscape
    steepness: float  # the log work for each unit of the landscape's cost
    spread: float  # the work of the hardest instance over that of the easiest

    def solve(self, config: Config, instance: int, seed: int, cap: int) -> float:
        land = self.landscape
        hardness, tastes = traits(instance, land.effective)
        offsets = [weight * land.offset(config, name) for name, weight in land.weights.items()]
        digest = zlib.crc32(repr(sorted(config.items())).encode())
        rng = np.random.default_rng([instance, seed, digest])
        search = MEDIAN_WORK * math.exp(
            hardness * math.log(self.spread) / 2
            + self.steepness * (1 + land.scale_spread * hardness) * land.expected(config)
            + land.disagreement * np.dot(tastes, offsets)
            + land.noise * rng.normal()
            - 0.6 * config["preprocessing"]
            - 0.6 * config["greed"]
        )
        if rng.random() < 0.1 * config["greed"] ** 4:
            search *= STALL
        return math.ceil(min(search + MEDIAN_WORK * config["preprocessing"] ** 2, cap))

    def problem(self, default: Config, cutoff: int) -> Problem:
        land = self.landscape
        parameters = {
            name: entry | {"default": default[name]} for name, entry in land.parameters.items()
        }
        return Problem(land.name, "generated work", parameters | TRAPS, self.solve, cutoff, 1000)
