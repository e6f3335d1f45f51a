"""The solver of examples/tsp on 40 evenly spread cities, with 1,400 steps."""

from functools import cache

import numpy as np

from examples.tsp.generate import random_points
from examples.tsp.solver import Cities, Settings, solve

from ..problem import Problem, space_file
from ..space import Config

UNIT = "% above the Held-Karp bound"
TEST_BLOCKS = 400
SIZE, STEPS = 40, 1400


def one_tree(weights: np.ndarray) -> tuple[float, np.ndarray]:
    """The weight and degrees of a minimum spanning tree of cities 1.., plus 0's two best edges."""
    size = len(weights)
    edges = [(0, int(city)) for city in 1 + np.argsort(weights[0, 1:], kind="stable")[:2]]
    outside = np.arange(size) > 1
    gap, source = np.where(outside, weights[1], np.inf), np.ones(size, dtype=int)
    for _ in range(size - 2):
        city = int(gap.argmin())
        edges.append((source[city], city))
        outside[city], gap[city] = False, np.inf
        closer = outside & (weights[city] < gap)
        gap[closer], source[closer] = weights[city, closer], city
    ends = np.array(edges)
    return weights[ends[:, 0], ends[:, 1]].sum(), np.bincount(ends.ravel())


def held_karp_bound(distance: np.ndarray) -> float:
    """A lower bound on a tour's length, by subgradient ascent (Held and Karp 1971)."""
    penalties, bound = np.zeros(len(distance)), 0.0
    for step in np.geomspace(0.3, 0.02, 20):
        weight, degrees = one_tree(distance + penalties + penalties[:, None])
        bound = max(bound, weight - 2 * penalties.sum())
        penalties += step * bound / len(distance) * (degrees - 2)
    return float(bound)


@cache
def generated(instance: int) -> tuple[Cities, float]:
    cities = Cities.at(random_points(SIZE, 2 * instance))
    return cities, held_karp_bound(np.array(cities.distance))


def evaluate(config: Config, instance: int, seed: int) -> float:
    cities, bound = generated(instance)
    tour = solve(cities, Settings(steps=STEPS, **config), seed)
    return 100 * (cities.length(tour) / bound - 1)


PROBLEM = Problem("tsp", UNIT, space_file("tsp"), evaluate, TEST_BLOCKS)
