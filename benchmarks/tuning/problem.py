"""What a tuner is given, and how its winner is scored."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from statistics import fmean
from typing import Any

import yaml

from .space import Config, Space, read_space

DEVELOPMENT = ("de", "tsp", "minisat")
HELD_OUT = ("cmaes", "qap")


@dataclass(frozen=True)
class Problem:
    """An instance is a number, from which the problem generates it. No tuner gets a default."""

    name: str
    unit: str
    parameters: dict[str, dict[str, Any]]
    evaluate: Callable[[Config, int, int], float]
    test_blocks: int
    instances: range = range(1000, 1050)
    test_instances: range = range(2000, 2100)

    @property
    def space(self) -> Space:
        return read_space(self.parameters)

    def score(self, config: Config) -> float:
        """The mean cost on the test blocks, which are the same for every winner."""
        unseen = self.test_instances
        return fmean(
            self.evaluate(config, unseen[block % len(unseen)], block)
            for block in range(self.test_blocks)
        )


@cache
def load_problem(name: str) -> Problem:
    module = import_module(f"{__package__}.problems.{name}")
    parameters = yaml.safe_load((Path(__file__).parent / "problems" / f"{name}.yaml").read_text())
    return Problem(name, module.UNIT, parameters, module.evaluate, module.TEST_BLOCKS)


@dataclass
class Target:
    """A problem's `evaluate`, with a count of its calls and of the CPU time that they took."""

    problem: Problem
    calls: int = 0
    seconds: float = 0.0

    def __call__(self, config: Config, instance: int, seed: int) -> float:
        start = time.process_time()
        cost = self.problem.evaluate(config, instance, seed)
        self.seconds += time.process_time() - start
        self.calls += 1
        return cost
