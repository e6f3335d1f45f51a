"""MiniSat on random 3-SAT with 100 variables: the problem with heavy noise.

The seed renames the variables and reorders the clauses, which changes the work severalfold.
"""

import math
from functools import cache
from statistics import fmean

import numpy as np

from examples.minisat.generate import random_3sat

from ..space import Config
from . import native

UNIT = "log2 of the work, relative to MiniSat's defaults"
TEST_BLOCKS = 1000
VARIABLES = 100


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
