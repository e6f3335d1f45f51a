"""A simulated solver whose true costs are known."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Any, Literal, NamedTuple

import numpy as np

Config = Mapping[str, Any]
Ending = Literal["finished", "capped", "timed out", "crashed", "outage"]

POPULATION = 4000
"""Instances are numbers below this. The whole range stands for "instances like these"."""
_MODES = {"plain": 1.0, "bold": 0.55, "slow": 1.5, "broken": 1.0}
_CUTOFFS = {"alike": 100.0, "lognormal": 1000.0, "1 to 1,000": 10_000.0}
_SPIKE, _SLOWDOWN = 100, 8


class Answer(NamedTuple):
    """How a call ended. `metrics` has `seconds`, and unless it failed all the other metrics."""

    ending: Ending
    metrics: dict[str, float]


def key_of(config: Config) -> tuple:
    """The same for a config that a target got and one that was read from a table."""
    return tuple(sorted((name, value) for name, value in config.items() if value is not None))


@dataclass(frozen=True)
class Solver:
    """Its time is an instance's size times a config's factor and noise.

    `spread` scales the differences between configs, so at 0 they are all equally good. A config in
    the mode `bold` is the fastest, but meets the `hazard` at its `rate` unless it has a `guard`.
    The `hazard` "flaky" strikes every config, and one in the mode `broken` always crashes.
    """

    seed: int
    instance_count: int
    sizes: str
    spread: float
    noise: float
    is_skewed: bool
    interaction: str
    cost: str
    has_ties: bool
    hazard: str
    rate: float
    strikes: str
    guard_cost: float

    @property
    def cutoff(self) -> float:
        return _CUTOFFS[self.sizes]

    @property
    def may_repeat_itself(self) -> bool:
        return not self.noise or self.has_ties

    @property
    def usual_seconds(self) -> float:
        return float(self._sizes[: self.instance_count].mean())

    def solve(self, config: Config, instance: int, seed: int, limit: float | None) -> Answer:
        """It stops at the `limit`, in seconds."""
        random = Random(f"{self.seed} {key_of(config)} {instance} {seed if self.noise else 0}")
        size = float(self._sizes[instance])
        is_skewed = self.is_skewed and config["mode"] == "bold"
        noise = self.noise * (random.expovariate(1) - 1 if is_skewed else random.gauss(0, 1))
        level = float(self._levels(config, instance)) + noise
        level = round(level * 4) / 4 if self.has_ties else level
        draw = random.random() if self.strikes == "seeds" else self._hardness[instance]
        hazard = self.hazard if self.is_at_risk(config) and draw < self.rate else None
        seconds = size * math.exp(level) * (_SLOWDOWN if hazard == "slowdown" else 1)
        if config["mode"] == "broken" or hazard in ("crash", "flaky"):
            return Answer("crashed", {"seconds": min(seconds, limit or math.inf) / 10})
        if hazard == "time-out":
            seconds = 2 * self.cutoff
        ending: Ending = "finished"
        if limit is not None and seconds >= limit:
            ending, seconds = "timed out" if limit >= self.cutoff else "capped", limit
        memory = size * (1.5 - config["x"]) * (1 + self.noise * random.gauss(0, 1) / 2)
        costs = {"work": seconds, "signed": size * level, "score": size * math.exp(-level)}
        metrics = {
            "cost": costs[self.cost],
            "seconds": seconds,
            "memory": memory * (_SPIKE if hazard == "spike" else 1),
            "quality": 0.5 + 0.4 * config["x"] + self.noise * random.gauss(0, 1) / 10,
        }
        return Answer(ending, metrics)

    def is_at_risk(self, config: Config) -> bool:
        is_exposed = config["mode"] == "bold" and not config["guard"]
        return self.hazard == "flaky" or (self.hazard != "none" and is_exposed)

    def true_level(self, config: Config, instances: list[int]) -> float:
        """The mean log of its factor, hazards aside. Less is better."""
        return float(self._levels(config, instances).mean())

    def true_mean(self, config: Config, metric: str, instances: list[int]) -> float | None:
        """None where ties or a hazard put it beyond a formula."""
        sizes, levels = self._sizes[instances], self._levels(config, instances)
        is_at_risk = self.is_at_risk(config)
        if config["mode"] == "broken" or (is_at_risk and self.hazard != "spike"):
            return None
        if metric == "quality":
            return 0.5 + 0.4 * config["x"]
        if metric == "memory":
            hard = self._hardness[instances] < self.rate
            chance = is_at_risk * (self.rate if self.strikes == "seeds" else hard)
            return float((sizes * (1.5 - config["x"]) * (1 + (_SPIKE - 1) * chance)).mean())
        if self.has_ties:
            return None
        if metric == "cost" and self.cost == "signed":
            return float((sizes * levels).mean())
        sign = -1 if metric == "cost" and self.cost == "score" else 1
        scale = sign * self.noise
        is_skewed = self.is_skewed and config["mode"] == "bold"
        lift = math.exp(-scale) / (1 - scale) if is_skewed else math.exp(scale**2 / 2)
        return float((sizes * np.exp(sign * levels)).mean() * lift)

    def _levels(self, config: Config, instances: int | list[int]) -> np.ndarray:
        own = 2 * (config["x"] - 0.3) ** 2 + math.log(_MODES[config["mode"]])
        own += self.guard_cost * config["guard"] + 0.02 * config.get("depth", 0)
        lean = config["x"] - 0.5 + (config["mode"] == "bold")
        return self.spread * own + lean * self._tilts[instances]

    @cached_property
    def _sizes(self) -> np.ndarray:
        random = np.random.default_rng([self.seed, 0])
        if self.sizes == "lognormal":
            return np.minimum(5 * random.lognormal(0, 1, POPULATION), 100)
        shares = random.random(POPULATION)
        return 2 + 8 * shares if self.sizes == "alike" else 1000**shares

    @cached_property
    def _tilts(self) -> np.ndarray:
        """How much each instance favours some configs over others. The mean is 0."""
        if self.interaction == "two kinds":
            return np.where(2 * np.arange(POPULATION) // self.instance_count % 2, 0.5, -0.5)
        tilts = np.random.default_rng([self.seed, 1]).normal(0, 0.2, POPULATION)
        return (tilts - tilts.mean()) * (self.interaction == "random")

    @cached_property
    def _hardness(self) -> np.ndarray:
        return np.random.default_rng([self.seed, 2]).random(POPULATION)
