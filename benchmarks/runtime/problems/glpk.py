"""GLPK's branch and cut with 30 options, on auctions and generalised assignment problems."""

from functools import cache
from itertools import chain, combinations
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from ...tuning.problems import native
from ...tuning.space import Config
from ..problem import Problem, space_file

LIBRARIES = ("-lglpk", "-ldl")
AGENTS = 3


class Constraint(NamedTuple):
    coefficients: dict[int, int]  # by variable
    limit: int


Program = tuple[list[int], list[Constraint]]  # the profit of each binary variable, and the rows


def auction(rng: Random) -> Program:
    """Bids for bundles of goods. Two bids that share a good exclude each other."""
    size = rng.randint(8, 25)
    bundles = [set(rng.sample(range(size), rng.randint(2, 4))) for _ in range(size)]
    prices = [sum(rng.randint(10, 30) for _ in bundle) for bundle in bundles]
    rivals = [(a, b) for a, b in combinations(range(size), 2) if bundles[a] & bundles[b]]
    return prices, [Constraint(dict.fromkeys(pair, 1), 1) for pair in rivals]


def assignment(rng: Random) -> Program:
    """A job goes to at most one agent, and an agent has room for 80% of its share."""
    jobs = rng.randint(4, 14)
    pairs = range(AGENTS * jobs)
    rows = [Constraint(dict.fromkeys(pairs[job::jobs], 1), 1) for job in range(jobs)]
    for first in pairs[::jobs]:
        loads = {pair: rng.randint(5, 25) for pair in range(first, first + jobs)}
        rows.append(Constraint(loads, int(0.8 * sum(loads.values()) / AGENTS)))
    return [rng.randint(15, 25) for _ in pairs], rows


def generate(instance: int) -> Program:
    return (auction, assignment)[instance % 2](Random(instance))


@cache
def program(instance: int) -> np.ndarray:
    profits, constraints = generate(instance)
    numbers = [len(profits), len(constraints), *profits]
    for coefficients, limit in constraints:
        numbers += [len(coefficients), limit, *chain(*coefficients.items())]
    return np.array(numbers, dtype=float)


def solve(config: Config, instance: int, seed: int, cap: int) -> float:
    data = np.concatenate([[cap], program(instance)])
    return native.solve("glpk", config, data, seed, LIBRARIES, Path(__file__).parent)


PROBLEM = Problem("glpk", "simplex iterations × size", space_file("glpk"), solve, cutoff=100_000)
