"""A family of generated problems whose best mean cost is 0.

Each parameter that matters has a best value and a weight, and the weights fall off geometrically.
The rest are idle. An instance has its own offset and scale, and its own taste in every parameter
that matters. Tastes and noise average to 0, so the true mean cost of any config is known.
"""

import math
import zlib
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..problem import Problem
from ..space import Config

CHOICES = ("a", "b", "c")
PENALTY = 12.0  # above all but the rarest costs


@dataclass(frozen=True)
class Landscape:
    name: str
    seed: int
    size: int  # parameters outside the branches, of which every third is a choice
    effective: int  # how many of them matter
    noise: float
    disagreement: float
    scale_spread: float  # the deviation of the instances' log scales
    branches: int = 0  # each has three parameters. The best branch is the worst until it is tuned.
    failing: bool = False  # a quarter of the space fails, with its edge near the optimum

    @cached_property
    def parameters(self) -> dict[str, dict[str, Any]]:
        real = {"range": [0.0, 1.0]}
        space = {f"x{i}": real if i % 3 else {"choices": list(CHOICES)} for i in range(self.size)}
        if self.branches:
            space["branch"] = {"choices": [f"b{branch}" for branch in range(self.branches)]}
        for branch in range(self.branches):
            space |= {f"b{branch}x{i}": real | {"when": f'branch == "b{branch}"'} for i in range(3)}
        return space

    @cached_property
    def optimum(self) -> dict[str, Any]:
        rng = np.random.default_rng(self.seed)
        return {
            name: str(rng.choice(entry["choices"])) if "choices" in entry else rng.uniform(0.1, 0.9)
            for name, entry in self.parameters.items()
        }

    @cached_property
    def weights(self) -> dict[str, float]:
        chosen = np.random.default_rng(self.seed + 1).permutation(self.size)[: self.effective]
        return {f"x{i}": 0.8**rank for rank, i in enumerate(chosen)}

    def offset(self, config: Config, name: str) -> float:
        """How far a value is from its best, from about -1 to 1."""
        if isinstance(config[name], str):
            return (0, 0.6, -0.8)[CHOICES.index(config[name]) - CHOICES.index(self.optimum[name])]
        return math.tanh(2.5 * (config[name] - self.optimum[name]))

    def fails(self, config: Config) -> bool:
        first, second = [name for name in self.weights if "range" in self.parameters[name]][:2]
        return self.offset(config, first) > 0.15 and self.offset(config, second) > -0.5

    def expected(self, config: Config) -> float:
        if self.failing and self.fails(config):
            return math.inf
        terms = [weight**0.5 * self.offset(config, name) for name, weight in self.weights.items()]
        cost = sum(term**2 for term in terms) + sum(0.6 * a * b for a, b in pairwise(terms))
        if self.branches:
            branch = config["branch"]
            untuned = sum(self.offset(config, f"{branch}x{i}") ** 2 for i in range(3))
            cost += 0.6 * untuned if branch == self.optimum["branch"] else 0.3 + 0.1 * untuned
        return cost

    def evaluate(self, config: Config, instance: int, seed: int) -> float:
        level, log_scale, *tastes = np.random.default_rng(instance).normal(size=2 + self.effective)
        offsets = [weight * self.offset(config, name) for name, weight in self.weights.items()]
        digest = zlib.crc32(repr(sorted(config.items())).encode())
        noise = np.random.default_rng([instance, seed, digest]).normal()
        cost = self.expected(config) + self.disagreement * np.dot(tastes, offsets)
        scale = math.exp(self.scale_spread * log_scale - self.scale_spread**2 / 2)
        return float(level + scale * (cost + self.noise * noise))

    @property
    def bad_default(self) -> Config:
        """Every parameter far from its best value, on the side that does not fail."""
        return {
            name: CHOICES[CHOICES.index(best) - 1] if isinstance(best, str) else round(best / 8, 2)
            for name, best in self.optimum.items()
        }

    def problem(self, default: Config | None = None) -> Problem:
        return Problem(
            self.name,
            "mean cost above the optimum",
            self.parameters,
            self.evaluate,
            test_blocks=0,
            default=default,
            penalty=PENALTY if self.failing else math.inf,
            expected=self.expected,
        )
