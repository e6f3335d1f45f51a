"""Plan the runs, and carry one out."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from ..tuning.problem import Target
from ..tuning.rows import Key
from ..tuning.space import Config
from ..tuning.sweep import Run
from ..tuning.tuners.random_search import random_config
from .problem import Costs
from .problems import BOUNDED, RACES, load_problem
from .tuners import OURS, TUNERS

OUR_BUDGET, PEER_BUDGET, RACE_BUDGET, SPLIT_BUDGET = 500, 1000, 1400, 4200
FIRST_PUBLISHED_SEED = 101
USUAL_BLOCKS = 10  # in a trial of Optuna's
BLOCKS = {  # where another number did better in a pilot on seeds 1 to 3
    "tpe": {"x264": 5, "x264-bounded": 5, "three": 5},
    "nsga2": {"x264": 5, "x264-bounded": 5, "de": 5, "concave": 2, "convex": 2, "three": 2},
    "gp": {"x264": 5, "x264-bounded": 5},  # as the others: 10 would leave half the configs unseen
}


@dataclass(frozen=True)
class Row:
    problem: str
    tuner: str
    budget: int
    seed: int
    calls: int
    tuner_seconds: float  # CPU time outside the target
    costs: list[Costs]  # the true ones of `configs`, from which the reports compute the score
    configs: list[Config]

    @property
    def key(self) -> Key:
        return self.problem, self.tuner, self.budget, self.seed

    @property
    def score(self) -> float:
        return load_problem(self.problem).score(self.costs)

    @property
    def feasible(self) -> bool:
        bound = load_problem(self.problem).bound
        return not bound or bound.excess(self.costs[0]) <= 0


def applies(problem: str, tuner: str) -> bool:
    if tuner in OURS:
        return True
    if tuner == "even":
        return problem.startswith("x264")
    return problem not in RACES and not (tuner == "smac" and problem in BOUNDED)


def usual_budgets(problem: str, tuner: str) -> tuple[int, ...]:
    if problem in RACES:
        return (RACE_BUDGET,) if tuner in OURS else (RACE_BUDGET, SPLIT_BUDGET)
    return (OUR_BUDGET if tuner in OURS else PEER_BUDGET,)


def published_seeds(problem: str) -> range:
    count = 50 if problem in RACES else 20 if problem in BOUNDED else 10
    return range(FIRST_PUBLISHED_SEED, FIRST_PUBLISHED_SEED + count)


def plan(
    problems: Sequence[str], tuners: Sequence[str], budgets: Sequence[int], seeds: Sequence[int]
) -> list[Run]:
    """Seed by seed, so that a sweep can be cut off anywhere."""
    runs = [
        Run(problem, tuner, (budget,), seed)
        for problem in problems
        for tuner in tuners
        if applies(problem, tuner)
        for budget in budgets or usual_budgets(problem, tuner)
        for seed in seeds or published_seeds(problem)
    ]
    return sorted(runs, key=lambda run: run.seed)


def carry_out(run: Run, **options: Any) -> list[Row]:
    problem, tuner, (budget,) = load_problem(run.problem), TUNERS[run.tuner], run.budgets
    if run.tuner in BLOCKS:
        options.setdefault("blocks", BLOCKS[run.tuner].get(run.problem, USUAL_BLOCKS))
    tune, target = tuner.load(), Target(problem)
    problem.evaluate(random_config(problem.space, Random(0)), 0, 0)  # compiles, off the clock
    start = time.process_time()
    configs = tune(problem, target.unpriced, budget, run.seed, **options)
    seconds = round(time.process_time() - start - target.seconds, 2)
    if target.calls > budget and run.tuner != "even":  # which rounds to whole blocks
        raise RuntimeError(f"{run} called the target {target.calls} times")
    costs = [problem.truth(config) for config in configs]
    return [Row(run.problem, run.tuner, budget, run.seed, target.calls, seconds, costs, configs)]
