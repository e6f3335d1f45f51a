"""A race and a tuning whose true costs are known, and whose evaluations take log-normal times.

Worker processes import this, so it stays light.
"""

import math
import random
import time
from dataclasses import dataclass
from typing import Any

from racing._evaluation import Attempt, Task

SIGMA = 1.0
INSTANCES = range(1, 101)
Config = dict[str, Any]


@dataclass(frozen=True)
class Scenario:
    """Called as a target, it sleeps. `arguments` are those of `racing.race` or `racing.tune`."""

    budget: int
    mean_seconds: float

    def arguments(self, seed: int) -> dict[str, Any]:
        raise NotImplementedError

    def true_cost(self, config: Config) -> float:
        raise NotImplementedError

    def draw(self, config: Config, instance: int, seed: int) -> tuple[float, float]:
        """The cost, and the seconds that it takes. Instances differ more than configs do."""
        rng = random.Random(f"{sorted(config.items())} {instance} {seed}")
        cost = self.true_cost(config) + 5 * math.sin(instance) + rng.gauss(0, 1)
        return cost, self.mean_seconds * rng.lognormvariate(-(SIGMA**2) / 2, SIGMA)

    def attempt(self, task: Task) -> Attempt:
        return Attempt("ok", *self.draw(task.config, INSTANCES[task.instance], task.seed))

    def __call__(self, config: Config, instance: int, seed: int) -> float:
        cost, seconds = self.draw(config, instance, seed)
        time.sleep(seconds)
        return cost


@dataclass(frozen=True)
class Field(Scenario):
    """Evenly spaced candidates, `gap` standard deviations of the noise apart."""

    count: int
    gap: float

    def arguments(self, seed: int) -> dict[str, Any]:
        places = random.Random(seed).sample(range(1, self.count + 1), self.count)
        candidates = [{"place": place} for place in places]
        return {"candidates": candidates, "instances": INSTANCES, "budget": self.budget}

    def true_cost(self, config: Config) -> float:
        return self.gap * (config["place"] - 1)


@dataclass(frozen=True)
class Nothing(Field):
    def __call__(self, config: Config, instance: int, seed: int) -> float:
        return 0.0


@dataclass(frozen=True)
class Valley(Scenario):
    """Eight linked numbers of unequal weight, and two choices. The least true cost is 0."""

    def arguments(self, seed: int) -> dict[str, Any]:
        return {"parameters": PARAMETERS, "instances": INSTANCES, "budget": self.budget}

    def true_cost(self, config: Config) -> float:
        offsets = [config[f"x{axis}"] - best for axis, best in enumerate(_BEST)]
        linked = [offset + offsets[axis - 1] / 2 for axis, offset in enumerate(offsets)]
        bowl = sum(30 * 0.7**axis * each**2 for axis, each in enumerate(linked))
        return 4 * math.log1p(bowl) + _MOVES[config["move"]] + _STARTS[config["start"]]


_BEST = (0.2, 0.7, 0.4, 0.85, 0.3, 0.6, 0.15, 0.5)
_MOVES = {"swap": 1.0, "insert": 0.0, "reverse": 0.4, "shuffle": 2.0}
_STARTS = {"random": 0.5, "greedy": 0.2, "mixed": 0.0}
PARAMETERS: dict[str, dict[str, Any]] = {
    **{f"x{axis}": {"range": [0.0, 1.0]} for axis in range(len(_BEST))},
    "move": {"choices": list(_MOVES)},
    "start": {"choices": list(_STARTS)},
}

RACE = Field(budget=5_000, mean_seconds=0.5, count=64, gap=0.05)
TUNING = Valley(budget=5_000, mean_seconds=0.5)
NOTHING = Nothing(budget=200_000, mean_seconds=0, count=10, gap=0)
LARGE_RACE = Field(budget=100_000, mean_seconds=60, count=512, gap=0.02)
LARGE_TUNING = Valley(budget=20_000, mean_seconds=60)
