"""Scenarios in which judging by the first results would name the wrong winner."""

import math
from dataclasses import dataclass
from typing import Any

from .scenarios import INSTANCES, Config, Field, Scenario

_SLOWNESS = 10


@dataclass(frozen=True)
class SlowField(Field):
    """Every evaluation of the best candidate takes ten times as long."""

    def draw(self, config: Config, instance: int, seed: int) -> tuple[float, float]:
        cost, seconds = super().draw(config, instance, seed)
        return cost, seconds * (_SLOWNESS if config["place"] == 1 else 1)

    def is_best(self, regret: float) -> bool:
        return regret == 0


@dataclass(frozen=True)
class SlowLuck(SlowField):
    """The best candidate's good results are slow, and so are the others' bad results."""

    def draw(self, config: Config, instance: int, seed: int) -> tuple[float, float]:
        cost, seconds = Field.draw(self, config, instance, seed)
        is_good = cost < self.true_cost(config) + 5 * math.sin(instance)
        return cost, seconds * (_SLOWNESS if is_good == (config["place"] == 1) else 1)


@dataclass(frozen=True)
class SlowMethod(Scenario):
    """A tuning in which one of four methods is a little better, and ten times as slow."""

    gain = 0.4

    def arguments(self, seed: int) -> dict[str, Any]:
        parameters = {"method": {"choices": [*"abcd"]}, "x": {"range": [0.0, 1.0]}}
        return {"parameters": parameters, "instances": INSTANCES, "budget": self.budget}

    def true_cost(self, config: Config) -> float:
        return self.gain * (config["method"] != "c") + 0.3 * abs(config["x"] - 0.7)

    def draw(self, config: Config, instance: int, seed: int) -> tuple[float, float]:
        cost, seconds = super().draw(config, instance, seed)
        return cost, seconds * (_SLOWNESS if config["method"] == "c" else 1)

    def is_best(self, regret: float) -> bool:
        return regret < self.gain


SLOW_BEST: dict[str, tuple[SlowField | SlowMethod, int]] = {
    "Race, the best is slow": (SlowField(1_000, 60, count=16, gap=0.1), 200),
    "Race, its good results are slow": (SlowLuck(1_000, 60, count=16, gap=0.1), 200),
    "Tuning, the best method is slow": (SlowMethod(300, 60), 60),
}
