"""Modular CMA-ES: 4,608 configs on 240 instances, measured by van Rijn et al. (GECCO 2017).

A third of the instances is kept for the score. A cell summarises many runs, so seeds do nothing.
"""

from functools import cache
from random import Random

import numpy as np

from ..problem import Problem
from ..space import Config
from .shared_tables import table_folder

SWITCHES = ("active", "elitist", "mirrored", "orthogonal", "sequential", "threshold", "tpa")
SIZES = dict.fromkeys((*SWITCHES, "pairwise", "weights"), 2) | {"sampler": 3, "ipop": 3}
SHUFFLED = Random(0).sample(range(240), 240)


@cache
def table() -> dict[tuple[str, ...], np.ndarray]:
    folder = table_folder("cmaes-modules")
    configs = np.loadtxt(folder / "configs.csv", dtype=int, delimiter=",", skiprows=1)
    costs = np.loadtxt(folder / "cost.csv.gz", delimiter=",", skiprows=1)
    return {
        tuple(f"v{value}" for value in config[1:]): row[1:]
        for config, row in zip(configs, costs, strict=True)
    }


def evaluate(config: Config, instance: int, seed: int) -> float:
    return float(table()[tuple(config[name] for name in SIZES)][instance])


PROBLEM = Problem(
    "cmaes-modules",
    "q-score",
    {name: {"choices": [f"v{value}" for value in range(size)]} for name, size in SIZES.items()},
    evaluate,
    test_blocks=80,
    instances=sorted(SHUFFLED[80:]),
    test_instances=sorted(SHUFFLED[:80]),
    default=dict.fromkeys(SIZES, "v0"),
    deterministic=True,
)
