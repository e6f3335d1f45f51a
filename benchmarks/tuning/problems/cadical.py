"""CaDiCaL with 46 options, colouring random graphs with four colours near the threshold.

The seed renames the variables. A run that reaches 400 conflicts stops, and counts fourfold.
Runs this short never reach most of its inprocessing, so many of the options are idle.
"""

import math
from functools import cache
from itertools import combinations
from random import Random
from statistics import fmean

import numpy as np

from ..problem import Problem, space_file
from ..space import Config
from . import native

NODES, EDGES, COLOURS = 30, 116, 4
OPTIONS = space_file("cadical")
SWITCH = {"yes": "true", "no": "false"}


@cache
def encoded(instance: int, nodes: int = NODES, edges: int = EDGES) -> np.ndarray:
    colours = np.arange(1, 1 + nodes * COLOURS).reshape(nodes, COLOURS)
    clauses = [[*node, 0] for node in colours]
    for a, b in Random(instance).sample(list(combinations(range(nodes), 2)), edges):
        clauses += [[-one, -other, 0] for one, other in zip(colours[a], colours[b], strict=True)]
    literals = np.concatenate(clauses)
    return np.concatenate([[colours.size, len(literals)], literals]).astype(float)


def log_work(config: Config, instance: int, seed: int) -> float:
    options = {name: SWITCH.get(value, value) for name, value in config.items()}
    return math.log2(native.solve("cadical", options, encoded(instance), seed, ("-lcadical",)))


@cache
def reference(instance: int) -> float:
    return fmean(log_work({}, instance, seed) for seed in range(10**6, 10**6 + 8))


PROBLEM = Problem(
    "cadical",
    "log2 of the learned literals, relative to CaDiCaL's defaults",
    {
        name: {key: value for key, value in entry.items() if key != "default"}
        for name, entry in OPTIONS.items()
    },
    lambda config, instance, seed: log_work(config, instance, seed) - reference(instance),
    test_blocks=400,
    default={name: entry["default"] for name, entry in OPTIONS.items() if "default" in entry},
)
