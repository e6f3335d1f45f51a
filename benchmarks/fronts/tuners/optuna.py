"""Optuna's samplers. A trial is the mean over a few blocks, which all trials share.

Optuna cannot prune a study with several objectives. A config that it suggests again is answered
from memory and costs none of the budget.
"""

import warnings
from functools import partial
from random import Random

import optuna
from optuna.samplers import BaseSampler, NSGAIISampler, TPESampler

from ...tuning.space import Config, build_config
from ...tuning.tuners.optuna import gp_sampler, suggest
from ...tuning.tuners.random_search import random_blocks
from ..problem import Costs, Problem, mean_costs
from . import Evaluate

REPEATS = 2  # a study ends at this many times the trials that it can pay for, if it is stuck


def make_sampler(name: str, seed: int, trials: int) -> BaseSampler:
    if name == "nsga2":  # its default population of 50 would leave it two to four generations
        return NSGAIISampler(seed=seed, population_size=min(50, max(10, trials // 10)))
    return gp_sampler(seed) if name == "gp" else TPESampler(seed=seed)


def tune(
    problem: Problem, target: Evaluate, budget: int, seed: int, sampler: str, blocks: int
) -> list[Config]:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)
    trials, space = budget // blocks, problem.space
    study = optuna.create_study(
        sampler=make_sampler(sampler, seed, trials),
        directions=["minimize"] * len(problem.objectives),
    )
    shared = random_blocks(problem, blocks, Random(seed))
    seen: dict[tuple, Costs] = {}
    for _ in range(REPEATS * trials):
        trial = study.ask()
        config = build_config(space, partial(suggest, trial))
        if (key := tuple(config.items())) not in seen:
            seen[key] = mean_costs([target(config, *block) for block in shared], problem.logged)
        if problem.bound:
            trial.set_constraint(problem.bound.metric, problem.bound.excess(seen[key]))
        study.tell(trial, [seen[key][name] for name in problem.objectives])
        if len(seen) == trials:
            break
    return problem.best_seen(list(map(dict, seen)), list(seen.values()))
