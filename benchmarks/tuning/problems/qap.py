"""A memetic algorithm on quadratic assignment with 30 facilities, and work worth 25,000 swaps."""

from functools import cache

import numpy as np

from ..problem import Problem, space_file
from ..space import Config
from . import native

UNIT = "% above the best of several long annealing runs"
TEST_BLOCKS = 500
SIZE, WORK = 30, 25_000
LONG_ANNEALING = {
    "population": 4,
    "search": "annealing",
    "search_rate": 1,
    "effort": 4 * WORK,
    "temperature": 0.3,
    "cooling": 0.05,
}


@cache
def matrices(instance: int) -> np.ndarray:
    """Distances between random sites, and sparse flows of very different sizes. Both symmetric."""
    rng = np.random.default_rng(instance)
    sites = rng.integers(100, size=(SIZE, 2))
    distance = np.abs(sites - sites[:, None]).sum(axis=2)
    flow = np.triu(rng.geometric(0.1, (SIZE, SIZE)) * (rng.random((SIZE, SIZE)) < 0.25), k=1)
    return np.concatenate([distance, flow + flow.T], axis=None)


def lowest_cost(config: Config, instance: int, seed: int, work: int) -> float:
    return native.solve("qap", config, np.append([SIZE, work], matrices(instance)), seed)


@cache
def reference(instance: int) -> float:
    return lowest_cost(LONG_ANNEALING, instance, 10**6, 16 * WORK)


def evaluate(config: Config, instance: int, seed: int) -> float:
    return 100 * (lowest_cost(config, instance, seed, WORK) / reference(instance) - 1)


PROBLEM = Problem("qap", UNIT, space_file("qap"), evaluate, TEST_BLOCKS)
