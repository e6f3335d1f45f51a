"""Optuna's TPE or GP sampler with its Wilcoxon pruner, as the pruner's documentation advises.

Every trial meets the same blocks in a new order, and a pruned trial reports its mean so far, which
the sampler can learn from. TPE is multivariate, in groups because of the conditions.

GPSampler models only the parameters that every trial has. Its documentation leaves conditional
ones to `independent_sampler`, which by default draws them at random, so we give it TPE for those.
"""

import math
import warnings
from collections.abc import Iterator
from functools import partial
from random import Random
from statistics import fmean

import optuna
from optuna.samplers import GPSampler, TPESampler

from ..problem import Problem, Target
from ..space import Config, Parameter, build_config
from . import signed_rank
from .random_search import random_blocks

BLOCKS = 20


def suggest(trial: optuna.Trial, parameter: Parameter) -> str | float:
    name, low, high = parameter.name, parameter.low, parameter.high
    if parameter.choices:
        return trial.suggest_categorical(name, parameter.choices)
    if parameter.integer:
        return trial.suggest_int(name, int(low), int(high), log=parameter.log)
    return trial.suggest_float(name, low, high, log=parameter.log)


def gp_sampler(seed: int) -> GPSampler:
    conditional = TPESampler(seed=seed, multivariate=False)
    return GPSampler(seed=seed, independent_sampler=conditional, warn_independent_sampling=False)


def tune(
    problem: Problem, target: Target, budget: int, seed: int, gp: bool = False
) -> Iterator[Config]:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)
    optuna.pruners._wilcoxon.ss = signed_rank
    study = optuna.create_study(
        sampler=gp_sampler(seed) if gp else TPESampler(seed=seed, multivariate=True, group=True),
        pruner=optuna.pruners.WilcoxonPruner(p_threshold=0.1),
    )
    if problem.default:
        study.enqueue_trial(problem.default)
    rng, space = Random(seed), problem.space
    blocks = random_blocks(problem, BLOCKS, rng)
    winner, lowest = {}, math.inf
    while True:
        trial, costs = study.ask(), []
        config = build_config(space, partial(suggest, trial))
        for step in rng.sample(range(len(blocks)), len(blocks)):
            costs.append(target(config, *blocks[step]))
            trial.report(costs[-1], step)
            if len(costs) == len(blocks) and fmean(costs) < lowest:
                winner, lowest = config, fmean(costs)
            yield winner
            if trial.should_prune():
                break
        study.tell(trial, fmean(costs))
