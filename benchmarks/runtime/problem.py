"""What a tuner is given, the meter that charges it, and how its winner is scored."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from itertools import cycle
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import yaml

from ..tuning.space import Config, Space, build_config, read_space

DEVELOPMENT = ("cadical", "glpk", "cliffs", "bad-start")
HELD_OUT = ("clasp",)
PAR_FACTOR = 10

Parameters = dict[str, dict[str, Any]]


class Score(NamedTuple):
    par10: float
    timeouts: float  # as a share of the runs


@dataclass(frozen=True)
class Problem:
    """An instance is a number, from which the problem generates it."""

    name: str
    unit: str
    parameters: Parameters  # each has a default
    solve: Callable[[Config, int, int, int], float]  # stops once its work has reached the cap
    cutoff: int
    test_blocks: int = 400
    instances: Sequence[int] = range(1000, 1050)

    @cached_property
    def space(self) -> Space:
        return read_space(self.parameters)

    @cached_property
    def default(self) -> Config:
        return build_config(self.space, lambda each: self.parameters[each.name]["default"])

    def evaluate(self, config: Config, instance: int, seed: int, cap: float = math.inf) -> float:
        """The work of one run. It equals the cap, or the cut-off, if the run was stopped there."""
        cap = min(cap, self.cutoff)
        if not cap > 0:
            raise ValueError(f"a cap must be above 0, got {cap}")
        return float(min(self.solve(config, instance, seed, math.ceil(cap)), cap))

    def penalised(self, work: float) -> float:
        return PAR_FACTOR * self.cutoff if work >= self.cutoff else work

    @cached_property
    def default_work(self) -> float:
        """The unit of budgets: the mean on the training instances, a time-out at the cut-off."""
        blocks = zip(cycle(self.instances), range(self.test_blocks))
        return fmean(self.evaluate(self.default, *block) for block in blocks)

    @cached_property
    def default_score(self) -> Score:
        return self.score(self.default)

    def score(self, config: Config) -> Score:
        """On unseen instances, which are the same for every winner."""
        first = max(self.instances) + 1
        works = [self.evaluate(config, first + block, block) for block in range(self.test_blocks)]
        timeouts = fmean(work >= self.cutoff for work in works)
        return Score(fmean(map(self.penalised, works)), timeouts)


def space_file(name: str) -> Parameters:
    return yaml.safe_load((Path(__file__).parent / "problems" / f"{name}.yaml").read_text())


@cache
def load_problem(name: str) -> Problem:
    return import_module(f"{__package__}.problems.{name.replace('-', '_')}").PROBLEM


@dataclass
class Meter:
    """Every tuner runs the solver through one of these, and is charged the work that it used."""

    problem: Problem
    work: float = 0.0
    calls: int = 0
    seconds: float = 0.0  # of CPU, in the solver

    def __call__(self, config: Config, instance: int, seed: int, cap: float = math.inf) -> float:
        start = time.process_time()
        work = self.problem.evaluate(config, instance, seed, cap)
        self.seconds += time.process_time() - start
        self.work += work
        self.calls += 1
        return work
