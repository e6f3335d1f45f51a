"""CaDiCaL with 46 options, colouring random graphs of 14 to 50 nodes with four colours.

The graphs are near the threshold, so some can be coloured and some cannot.
"""

from functools import cache
from pathlib import Path
from random import Random

import numpy as np

from ...tuning.problems import native
from ...tuning.problems.cadical import OPTIONS, SWITCH, encoded
from ...tuning.space import Config
from ..problem import Problem


@cache
def formula(instance: int) -> np.ndarray:
    nodes = Random(f"size {instance}").randint(14, 50)
    return encoded(instance, nodes, edges=round(4.2 * nodes) - 10)


def solve(config: Config, instance: int, seed: int, cap: int) -> float:
    options = {name: SWITCH.get(value, value) for name, value in config.items()}
    data = np.concatenate([[cap], formula(instance)])
    return native.solve("cadical", options, data, seed, ("-lcadical",), Path(__file__).parent)


PROBLEM = Problem("cadical", "learned literals", OPTIONS, solve, cutoff=15_000)
