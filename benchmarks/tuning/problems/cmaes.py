"""CMA-ES on five rotated functions in 5 dimensions, with 300 calls of each.

The updates follow Hansen's tutorial (2016). `rank_one` and `rank_mu` multiply its learning rates.
"""

import math
from dataclasses import dataclass, field
from functools import cache
from statistics import fmean

import numpy as np

from examples.differential_evolution import BOUND, FUNCTIONS, Function, load, log_error

from ..problem import Problem, space_file
from ..space import Config

UNIT = "log10 of the error, relative to the usual settings"
TEST_BLOCKS = 500
DIMENSION, CALLS = 5, 300
NORMAL_LENGTH = math.sqrt(2) * math.gamma((DIMENSION + 1) / 2) / math.gamma(DIMENSION / 2)
USUAL = {
    "population": 8,
    "parent_share": 0.5,
    "weights": "logarithmic",
    "sigma": 3.0,
    "start": "random",
    "sampling": "independent",
    "covariance": "full",
    "rank_one": 1.0,
    "rank_mu": 1.0,
    "path_rate": 0.45,
    "step_rule": "cumulative",
    "step_rate": 0.37,
    "damping": 1.4,
    "mean_rate": 1.0,
    "bounds": "ignore",
}


def parent_weights(config: Config) -> np.ndarray:
    ranks = np.arange(1, 1 + max(1, round(config["parent_share"] * config["population"])))
    weights = {
        "equal": np.ones(len(ranks)),
        "linear": ranks[::-1],
        "logarithmic": np.log((len(ranks) + 0.5) / ranks),
    }[config["weights"]]
    return weights / weights.sum()


def normal_steps(sampling: str, count: int, rng: np.random.Generator) -> np.ndarray:
    steps = rng.standard_normal((count, DIMENSION))
    if sampling == "mirrored":
        steps[count - count // 2 :] = -steps[: count // 2]
    elif sampling == "orthogonal":
        q, r = np.linalg.qr(steps[:DIMENSION].T)
        lengths = np.linalg.norm(steps[:DIMENSION], axis=1)
        steps[:DIMENSION] = (q * np.copysign(lengths, r.diagonal())).T
    return steps


def accumulate(path: np.ndarray, step: np.ndarray, rate: float) -> np.ndarray:
    return (1 - rate) * path + math.sqrt(rate * (2 - rate)) * step


@dataclass
class Strategy:
    config: Config
    mean: np.ndarray
    sigma: float
    weights: np.ndarray
    covariance: np.ndarray = field(default_factory=lambda: np.eye(DIMENSION))
    root: np.ndarray = field(default_factory=lambda: np.eye(DIMENSION))
    path: np.ndarray = field(default_factory=lambda: np.zeros(DIMENSION))
    sigma_path: np.ndarray = field(default_factory=lambda: np.zeros(DIMENSION))
    success: float = 0.0
    value_to_beat: float | None = None

    def generation(self, function: Function, rng: np.random.Generator) -> np.ndarray:
        """Sample, adapt, and return the values found."""
        config = self.config
        normals = normal_steps(config["sampling"], config["population"], rng)
        steps = normals @ self.root
        points = self.mean + self.sigma * steps
        values = function(points.clip(-BOUND, BOUND) if config["bounds"] == "clip" else points)
        parents = values.argsort(kind="stable")[: len(self.weights)]
        mass = 1 / (self.weights @ self.weights)
        self.mean = self.mean + config["mean_rate"] * self.sigma * (self.weights @ steps[parents])
        if config["bounds"] == "clip":
            self.mean = self.mean.clip(-BOUND, BOUND)
        if config["covariance"] != "identity":
            self.adapt_covariance(steps[parents], mass)
        if config["step_rule"] == "cumulative":
            signal = self.path_signal(math.sqrt(mass) * self.weights @ normals[parents])
        else:
            signal = self.median_signal(values)
        self.sigma = min(10 * BOUND, self.sigma * math.exp(min(1, signal / config["damping"])))
        return values

    def adapt_covariance(self, steps: np.ndarray, mass: float) -> None:
        config = self.config
        self.path = accumulate(self.path, mass**0.5 * self.weights @ steps, config["path_rate"])
        one = config["rank_one"] * 2 / ((DIMENSION + 1.3) ** 2 + mass)
        mu = config["rank_mu"] * 2 * (mass - 1.75 + 1 / mass) / ((DIMENSION + 2) ** 2 + mass)
        mu = min(mu, 0.95 - one)
        self.covariance *= 1 - one - mu
        self.covariance += (
            one * np.outer(self.path, self.path) + mu * (steps.T * self.weights) @ steps
        )
        if config["covariance"] == "diagonal":
            self.root = np.diag(np.sqrt(self.covariance.diagonal()))
        else:
            variances, axes = np.linalg.eigh(self.covariance)
            self.root = (axes * np.sqrt(np.abs(variances))) @ axes.T

    def path_signal(self, step: np.ndarray) -> float:
        self.sigma_path = accumulate(self.sigma_path, step, self.config["step_rate"])
        return self.config["step_rate"] * (math.hypot(*self.sigma_path) / NORMAL_LENGTH - 1)

    def median_signal(self, values: np.ndarray) -> float:
        """The median success rule (Ait Elhara, Auger and Hansen 2013)."""
        if self.value_to_beat is not None:
            surplus = 2 * np.count_nonzero(values < self.value_to_beat) / len(values) - 1
            self.success += self.config["step_rate"] * (surplus - self.success)
        self.value_to_beat = np.sort(values)[int(self.config["percentile"] * len(values))]
        return self.success


def remaining(config: Config, instance: int, seed: int) -> float:
    function, _ = load(f"{list(FUNCTIONS)[instance % len(FUNCTIONS)]}-{DIMENSION}-{instance}")
    rng = np.random.default_rng(seed)
    starts = rng.uniform(-BOUND, BOUND, (config.get("samples", 1), DIMENSION))
    if config["start"] == "centre":
        starts[:] = 0
    seen = [function(starts)]
    strategy = Strategy(config, starts[seen[0].argmin()], config["sigma"], parent_weights(config))
    for _ in range(len(starts), CALLS, config["population"]):
        seen.append(strategy.generation(function, rng))
    return log_error(np.concatenate(seen)[:CALLS].min())


@cache
def reference(instance: int) -> float:
    return fmean(remaining(USUAL, instance, seed) for seed in range(10**6, 10**6 + 8))


def evaluate(config: Config, instance: int, seed: int) -> float:
    return remaining(config, instance, seed) - reference(instance)


PROBLEM = Problem("cmaes", UNIT, space_file("cmaes"), evaluate, TEST_BLOCKS, default=USUAL)
