"""Every candidate runs on the same blocks, as many as the budget pays for."""

from random import Random

from ...tuning.space import Config
from ...tuning.tuners.random_search import random_blocks
from ..problem import Problem, mean_costs
from . import Evaluate


def tune(problem: Problem, target: Evaluate, budget: int, seed: int) -> list[Config]:
    configs = list(problem.candidates.values())
    blocks = random_blocks(problem, round(budget / len(configs)), Random(seed))
    costs = [
        mean_costs([target(config, *block) for block in blocks], problem.logged)
        for config in configs
    ]
    return problem.best_seen(configs, costs)
