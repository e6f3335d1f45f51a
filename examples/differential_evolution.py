"""SciPy's differential evolution on shifted and rotated test functions, as a Python target.

An instance is a name such as "rastrigin-5-1": the function, its dimension, and the number that
fixes its shift and rotation. Every function has its minimum, 0, inside [-5, 5] on each axis.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

Function = Callable[[np.ndarray], np.ndarray]  # takes a point in each row

BOUND = 5.0
CALLS_PER_DIMENSION = 200
SCIPY_DEFAULTS: dict[str, Any] = {
    "strategy": "best1",
    "crossover": "bin",
    "popsize": 15,
    "mutation": 0.5,
    "dither": "uniform",
    "dither_width": 0.5,
    "recombination": 0.7,
    "init": "latinhypercube",
}


def ellipsoid(z: np.ndarray) -> np.ndarray:
    return z**2 @ 1000 ** (np.arange(z.shape[1]) / (z.shape[1] - 1))


def rosenbrock(z: np.ndarray) -> np.ndarray:
    x = z + 1
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + z[:, :-1] ** 2).sum(axis=1)


def rastrigin(z: np.ndarray) -> np.ndarray:
    return (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum(axis=1)


def ackley(z: np.ndarray) -> np.ndarray:
    funnel = np.exp(-0.2 * np.sqrt((z**2).mean(axis=1)))
    ripples = np.exp(np.cos(2 * np.pi * z).mean(axis=1))
    return 20 - 20 * funnel + np.e - ripples


def ridge(z: np.ndarray) -> np.ndarray:
    return z[:, 0] ** 2 + 10 * np.sqrt((z[:, 1:] ** 2).sum(axis=1))


FUNCTIONS = {f.__name__: f for f in (ellipsoid, rosenbrock, rastrigin, ackley, ridge)}


@cache
def placement(dimension: int, number: int) -> tuple[np.ndarray, np.ndarray]:
    """Where an instance has its minimum, and how its axes are rotated."""
    rng = np.random.default_rng(number)
    shift = rng.uniform(-0.8 * BOUND, 0.8 * BOUND, dimension)
    rotation, _ = np.linalg.qr(rng.standard_normal((dimension, dimension)))
    return shift, rotation


def load(instance: str) -> tuple[Function, int]:
    """Return an instance's function and its dimension."""
    name, dimension, number = instance.split("-")
    shift, rotation = placement(int(dimension), int(number))
    return lambda points: FUNCTIONS[name]((points - shift) @ rotation), int(dimension)


def log_error(error: float) -> float:
    """Errors span many orders of magnitude, and below 1e-8 a function counts as solved."""
    return float(np.log10(max(error, 1e-8)))


def evaluate(config: dict[str, Any], instance: str, seed: int) -> float:
    """Return log10 of the best value found within a fixed number of calls of the function."""
    function, dimension = load(instance)
    config = SCIPY_DEFAULTS | config
    mutation = config["mutation"]
    if config["dither"] == "uniform":
        mutation = (mutation, mutation + config["dither_width"])
    result = differential_evolution(
        lambda columns: function(columns.T),
        bounds=[(-BOUND, BOUND)] * dimension,
        strategy=config["strategy"] + config["crossover"],
        popsize=config["popsize"],
        maxiter=CALLS_PER_DIMENSION // config["popsize"] - 1,
        mutation=mutation,
        recombination=config["recombination"],
        init=config["init"],
        seed=seed,
        tol=0,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return log_error(result.fun)
