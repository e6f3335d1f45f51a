"""MiniSat on random 3-SAT with 100 variables: the problem with heavy noise.

The seed renames the variables and reorders the clauses, which changes the work severalfold.
"""

import math
from functools import cache
from statistics import fmean

import numpy as np

from examples.minisat.generate import random_3sat

from ..problem import Problem, space_file
from ..space import Config
from . import native

UNIT = "log2 of the work, relative to MiniSat's defaults"
TEST_BLOCKS = 1000
VARIABLES = 100
DEFAULT = {
    "var_decay": 0.95,
    "clause_decay": 0.999,
    "random_frequency": 0.001,  # MiniSat has 0, which a log range cannot hold
    "activity": "zero",
    "polarity": "saved",
    "phase_saving": "full",
    "minimisation": "deep",
    "restarts": "luby",
    "restart_first": 100,
    "restart_growth": 2.0,
    "learnt_share": 1 / 3,
    "learnt_growth": 1.1,
    "preprocess": "simplify",
    "asymmetric": "skip",
    "elimination": "eliminate",
    "grow": 0,
    "resolvent_limit": 20,
}


@cache
def encoded(instance: int) -> np.ndarray:
    formula = random_3sat(VARIABLES, instance)
    return np.concatenate([[VARIABLES, len(formula)], np.ravel(formula)]).astype(float)


def log_work(config: Config, instance: int, seed: int) -> float:
    return math.log2(native.solve("minisat", config, encoded(instance), seed, ("-lminisat",)))


@cache
def reference(instance: int) -> float:
    return fmean(log_work({}, instance, seed) for seed in range(10**6, 10**6 + 8))


def evaluate(config: Config, instance: int, seed: int) -> float:
    return log_work(config, instance, seed) - reference(instance)


PROBLEM = Problem("minisat", UNIT, space_file("minisat"), evaluate, TEST_BLOCKS, default=DEFAULT)
