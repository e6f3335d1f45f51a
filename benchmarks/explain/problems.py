"""Generated problems with 20 to 50 parameters, of which 2 to 5 matter, or none.

The default's true mean cost is 2, and the best config's is 1. The gain is split among effects:

- a choice that helps on its own;
- a number that is active only under that choice's best value;
- from three parameters on, a switch that helps only with another parameter. With three, the other
  is that choice. With more, it is a second switch that does nothing alone either;
- with five, a number that helps on its own.

A cost is the true mean times three factors that average 1: the instance's scale, the instance's
taste for each effect, and noise. The other parameters are idle, and some of them have conditions.
"""

import math
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..tuning.problem import Problem
from ..tuning.space import Config

DEFAULT_COST = 2.0
TASTE = 0.2  # the deviation of an effect from one instance to the next, as a share of its size
SWITCH = {"choices": ["off", "on"], "default": "off"}
CHOICE = {"choices": ["a", "b", "c"], "default": "a"}


@dataclass(frozen=True)
class Effect:
    """It gives its whole `gain` where each of these parameters has its `best` value."""

    best: Config
    gain: float


@dataclass(frozen=True)
class Generated:
    """`Generated(7, is_flat=True)` has the space and noise of `Generated(7)`, and no effect."""

    seed: int
    is_flat: bool = False

    @property
    def parameters(self) -> dict[str, dict[str, Any]]:
        """As `racing.tune` takes them, with their defaults."""
        return self._drawn[0]

    @property
    def effects(self) -> list[Effect]:
        return [] if self.is_flat else self._drawn[1]

    @property
    def matter(self) -> set[str]:
        return {name for effect in self.effects for name in effect.best}

    @property
    def default(self) -> Config:
        """No condition holds in it."""
        return {
            name: each["default"] for name, each in self.parameters.items() if "when" not in each
        }

    @cached_property
    def noise(self) -> float:
        """The deviation of the log cost from one seed to the next."""
        return np.random.default_rng([self.seed, 1]).uniform(0.03, 0.12)

    @cached_property
    def scale_spread(self) -> float:
        """The deviation of the instances' log scales."""
        return np.random.default_rng([self.seed, 2]).uniform(0.3, 1.0)

    def expected(self, config: Config) -> float:
        """The true mean cost."""
        return DEFAULT_COST - sum(self._gains(config))

    def evaluate(self, config: Config, instance: int, seed: int) -> float:
        scale, *tastes = np.random.default_rng([self.seed, instance]).normal(size=5).clip(-3, 3)
        gains = zip(self._gains(config), tastes, strict=False)
        cost = DEFAULT_COST - sum(gain * (1 + TASTE * taste) for gain, taste in gains)
        digest = zlib.crc32(repr(sorted(config.items())).encode())
        luck = np.random.default_rng([instance, seed, digest]).normal()
        return float(cost * _factor(self.scale_spread, scale) * _factor(self.noise, luck))

    def problem(self) -> Problem:
        return Problem(
            f"{'flat' if self.is_flat else 'generated'}-{self.seed}",
            "true mean cost",
            self.parameters,
            self.evaluate,
            test_blocks=0,
            default=self.default,
            expected=self.expected,
        )

    def _gains(self, config: Config) -> list[float]:
        return [
            effect.gain * math.prod(self._fit(config, *each) for each in effect.best.items())
            for effect in self.effects
        ]

    def _fit(self, config: Config, name: str, best: Any) -> float:
        """1 at the best value, and 0 at the default. A number may be worse than its default."""
        if isinstance(best, str) or name not in config:
            return float(config.get(name) == best)
        distance = (config[name] - best) / (self.parameters[name]["default"] - best)
        return 1 - min(distance**2, 1.5)

    @cached_property
    def _drawn(self) -> tuple[dict[str, dict[str, Any]], list[Effect]]:
        rng = np.random.default_rng([self.seed, 0])
        size, count = int(rng.integers(20, 51)), int(rng.integers(2, 6))
        names = [f"p{position:02}" for position in rng.permutation(size)]
        choice, child, switch, partner, number = names[:5]
        best = str(rng.choice(["b", "c"]))
        space = {choice: CHOICE, child: _real(rng) | {"when": f'{choice} == "{best}"'}}
        bests: list[Config] = [{choice: best}, {child: _far_from(space[child], rng)}]
        if count >= 3:
            space[switch] = SWITCH
            bests.append({switch: "on"} | ({choice: best} if count == 3 else {partner: "on"}))
        if count >= 4:
            space[partner] = SWITCH
        if count == 5:
            space[number] = _real(rng)
            bests.append({number: _far_from(space[number], rng)})
        for name in names[count:]:
            space[name] = _idle(rng, [each for each in names[count:] if space.get(each) is SWITCH])
        weights = rng.uniform(0.5, 1.0, len(bests))
        effects = [
            Effect(*each) for each in zip(bests, (weights / weights.sum()).tolist(), strict=True)
        ]
        parents_first = sorted(space, key=lambda name: ("when" in space[name], name))
        return {name: dict(space[name]) for name in parents_first}, effects


def _factor(spread: float, normal: float) -> float:
    return math.exp(spread * normal - spread**2 / 2)


def _real(rng: np.random.Generator) -> dict[str, Any]:
    return {"range": [0.0, 1.0], "default": float(rng.choice([0.1, 0.2, 0.8, 0.9]))}


def _far_from(entry: dict[str, Any], rng: np.random.Generator) -> float:
    return entry["default"] + math.copysign(rng.uniform(0.4, 0.7), 0.5 - entry["default"])


def _idle(rng: np.random.Generator, switches: list[str]) -> dict[str, Any]:
    whole = {"range": [1, 1000], "type": "int", "log": True, "default": 30}
    entry = (SWITCH, CHOICE, _real(rng), _real(rng), whole)[rng.integers(5)]
    if switches and rng.random() < 0.2:
        return entry | {"when": f'{rng.choice(switches)} == "on"'}
    return entry
