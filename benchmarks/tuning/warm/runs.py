"""The runs of each scenario, which differ in where they start from."""

from collections.abc import Sequence
from functools import lru_cache

import racing

from ..problem import Problem, Target
from ..rows import Row
from ..sweep import Run, cpu_seconds
from ..tuners.racing import result_of
from .scenarios import LANDSCAPES, TRANSFERS, pair, reversed_costs, unrelated

BUDGETS = {"earlier": 300, "warm": 100, "cold": 100, "reversed": 200, "unrelated": 200}
"""`earlier` is the source of `warm`. Its row scores its winner on the new problem."""


def plan(scenarios: Sequence[str], seeds: Sequence[int]) -> list[Run]:
    return [
        Run(scenario, start, (BUDGETS[start],), seed)
        for seed in seeds
        for scenario in scenarios
        for start in _starts(scenario)
    ]


def carry_out(run: Run) -> list[Row]:
    problem, (budget,) = pair(run.problem)[1], run.budgets
    source = None
    if run.tuner != "cold":
        source = _source(run.problem, "warm" if run.tuner == "earlier" else run.tuner, run.seed)
    target, start = Target(problem), cpu_seconds()
    if run.tuner == "earlier":
        result = source
    else:
        result = result_of(problem, target, budget, run.seed, warm_start=source)
    seconds, winner = round(cpu_seconds() - start - target.seconds, 2), dict(result.best.config)
    score, calls = round(problem.score(winner), 5), result.evaluation_count
    return [Row(run.problem, run.tuner, budget, run.seed, calls, score, seconds, winner)]


def _starts(scenario: str) -> list[str]:
    if scenario in TRANSFERS:
        return ["earlier", "warm", "cold"]
    return ["earlier", "warm", "reversed", *["unrelated"] * (scenario in LANDSCAPES)]


@lru_cache(maxsize=1)
def _source(scenario: str, start: str, seed: int) -> racing.Result:
    problem: Problem = unrelated(scenario) if start == "unrelated" else pair(scenario)[0]
    if start == "reversed":
        problem = reversed_costs(problem)
    return result_of(problem, Target(problem), BUDGETS["earlier"], seed)
