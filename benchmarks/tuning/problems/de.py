"""Differential evolution on five rotated functions in 10 dimensions, with 2,000 calls of each."""

from functools import cache
from statistics import fmean

import numpy as np

from examples.differential_evolution import FUNCTIONS, log_error, placement

from ..problem import Problem, space_file
from ..space import Config
from . import native

UNIT = "log10 of the error, relative to DE/rand/1/bin"
TEST_BLOCKS = 1000
DIMENSION = 10
CLASSIC = {"population": 30, "base": "random", "crossover": "binomial", "scale": 0.5, "rate": 0.9}
DEFAULT = CLASSIC | {
    "shrink": "never",
    "differences": "one",
    "control": "fixed",
    "bounds": "redraw",
    "update": "deferred",
}


@cache
def encoded(instance: int) -> np.ndarray:
    shift, rotation = placement(DIMENSION, instance)
    return np.concatenate([[instance % len(FUNCTIONS)], shift, rotation.ravel()])


def remaining(config: Config, instance: int, seed: int) -> float:
    return log_error(native.solve("de", config, encoded(instance), seed))


@cache
def reference(instance: int) -> float:
    return fmean(remaining(CLASSIC, instance, seed) for seed in range(10**6, 10**6 + 8))


def evaluate(config: Config, instance: int, seed: int) -> float:
    return remaining(config, instance, seed) - reference(instance)


PROBLEM = Problem("de", UNIT, space_file("de"), evaluate, TEST_BLOCKS, default=DEFAULT)
