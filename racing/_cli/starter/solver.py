"""Simulated annealing on Rastrigin's function. Put your own solver in its place."""

import math
import random

STEPS = 1_000


def rastrigin(point: list[float]) -> float:
    return sum(10 + x * x - 10 * math.cos(2 * math.pi * x) for x in point)


def solve(config: dict, instance: int, seed: int) -> float:
    """Run once, and return the cost. Here an instance is a number of dimensions."""
    rng = random.Random(seed)
    point = [rng.uniform(-5, 5) for _ in range(instance)]
    cost = best = rastrigin(point)
    for step in range(STEPS):
        if config["cooling"] == "geometric":
            temperature = config["temperature"] * config["rate"] ** step
        else:
            temperature = config["temperature"] * (1 - step / STEPS)
        trial = point.copy()
        for axis in rng.sample(range(instance), config["moves"]):
            trial[axis] += rng.gauss(0, config["step"])
        trial_cost = rastrigin(trial)
        if trial_cost < cost - temperature * math.log(1 - rng.random()):
            point, cost = trial, trial_cost
            best = min(best, cost)
    return best
