"""SMAC3's AlgorithmConfigurationFacade with several objectives. It returns its incumbents.

It gets the logarithm of a metric where that is what is scored.
"""

from dataclasses import replace
from random import Random

from ...tuning.space import Config
from ...tuning.tuners.smac import incumbents
from ..problem import Problem, mean_costs
from . import Evaluate

INSTANCES = 50  # its own time grows with their number, and its incumbents rarely see so many


def tune(problem: Problem, target: Evaluate, budget: int, seed: int) -> list[Config]:
    def costs(config: Config, instance: int, seed: int) -> list[float]:
        scored = mean_costs([target(config, instance, seed)], problem.logged)
        return [scored[name] for name in problem.objectives]

    fewer = replace(problem, instances=Random(seed).sample(problem.instances, INSTANCES))
    return incumbents(fewer, costs, budget, seed, objectives=problem.objectives)
