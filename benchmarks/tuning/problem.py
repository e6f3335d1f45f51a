"""What a tuner is given, and how its winner is scored."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from statistics import fmean
from typing import Any

import yaml

from .space import Config, Space, read_space

WITH_DEFAULT = "+default"  # ends the name of a problem whose default config every tuner is given
DEVELOPMENT = (
    *("de", "tsp", "minisat", "qap", "cmaes-modules", "cadical", "sparse", "branches"),
    *("de+default", "minisat+default", "cmaes-modules+default", "cadical+default"),
    "sparse+default",
)
HELD_OUT = ("cmaes", "gpu-convolution", "digits", "cmaes+default", "digits+default")


@dataclass(frozen=True)
class Problem:
    """An instance is a number, from which the problem generates it. A failed run costs `inf`."""

    name: str
    unit: str
    parameters: dict[str, dict[str, Any]]
    evaluate: Callable[[Config, int, int], float]
    test_blocks: int
    instances: Sequence[int] = range(1000, 1050)
    test_instances: Sequence[int] = range(2000, 2100)
    default: Config | None = None
    penalty: float = math.inf  # what a failure costs in a score, and for peers that need a number
    deterministic: bool = False
    expected: Callable[[Config], float] | None = None  # the true mean cost, where it is known

    @property
    def space(self) -> Space:
        return read_space(self.parameters)

    @property
    def parameters_with_default(self) -> dict[str, dict[str, Any]]:
        default = self.default or {}
        return {
            name: entry | ({"default": default[name]} if name in default else {})
            for name, entry in self.parameters.items()
        }

    def score(self, config: Config) -> float:
        """The mean cost on the test blocks, which are the same for every winner."""
        if self.expected:
            return min(self.expected(config), self.penalty)
        unseen = self.test_instances
        return fmean(
            min(self.evaluate(config, unseen[block % len(unseen)], block), self.penalty)
            for block in range(self.test_blocks)
        )


def space_file(name: str) -> dict[str, dict[str, Any]]:
    return yaml.safe_load((Path(__file__).parent / "problems" / f"{name}.yaml").read_text())


@cache
def load_problem(name: str) -> Problem:
    base = name.removesuffix(WITH_DEFAULT)
    problem = import_module(f"{__package__}.problems.{base.replace('-', '_')}").PROBLEM
    return replace(problem, name=name, default=problem.default if name != base else None)


@dataclass
class Target:
    """A problem's `evaluate`, with a count of its calls and of the CPU time that they took."""

    problem: Problem
    calls: int = 0
    seconds: float = 0.0

    def __call__(self, config: Config, instance: int, seed: int) -> float:
        return min(self.unpriced(config, instance, seed), self.problem.penalty)

    def unpriced(self, config: Config, instance: int, seed: int) -> float:
        start = time.process_time()
        cost = self.problem.evaluate(config, instance, seed)
        self.seconds += time.process_time() - start
        self.calls += 1
        return cost
