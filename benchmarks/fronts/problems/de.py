"""Differential evolution's error against its calls of the function, which are a parameter.

The error is in log10, on five kinds of function whose errors differ by orders of magnitude.
de_search.py found the best-known front in de_front.json.
"""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

from ...tuning.problem import space_file
from ...tuning.problems.de import remaining
from ...tuning.space import Config
from ..problem import Bound, Costs, Front, Metrics, Problem, mean_costs

PARAMETERS = space_file("de") | {"calls": {"range": [200, 4000], "type": "int", "log": True}}
SEEN, UNSEEN = range(1000, 1200), range(2000, 3000)
FRONT_BLOCKS = 200  # a front has many configs to score. A single winner gets all of `UNSEEN`.
BEST_KNOWN = Path(__file__).with_name("de_front.json")
LOG_ERROR = 0.75  # the middle of the front


def evaluate(config: Config, instance: int, seed: int) -> Metrics:
    return {"log_error": remaining(config, instance, seed), "calls": config["calls"]}


def problem(objectives: tuple[str, ...], blocks: int) -> Problem:
    @cache
    def unseen_costs(values: frozenset) -> Costs:
        runs = [evaluate(dict(values), instance, instance) for instance in UNSEEN[:blocks]]
        return mean_costs(runs, ["calls"])

    def truth(config: Config) -> Costs:
        return unseen_costs(frozenset(config.items()))

    return Problem(PARAMETERS, evaluate, SEEN, truth, objectives, logged=("calls",))


def best_known() -> list[dict]:
    return json.loads(BEST_KNOWN.read_text())


def front() -> Problem:
    result = problem(("log_error", "calls"), FRONT_BLOCKS)
    costs = [member["costs"] for member in best_known()]
    return replace(result, front=Front.of(result.points(costs)))


def bounded() -> Problem:
    return replace(problem(("calls",), len(UNSEEN)), bound=Bound("log_error", LOG_ERROR))
