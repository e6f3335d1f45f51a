"""Uniform random configs, each on the same ten blocks. The lowest mean wins."""

import math
from collections.abc import Iterator
from random import Random

from ..problem import Problem, Target
from ..space import Config, Parameter, Space, build_config

BLOCKS = 10


def random_config(space: Space, rng: Random) -> Config:
    def draw(parameter: Parameter) -> str | float:
        if parameter.choices:
            return rng.choice(parameter.choices)
        low, high = parameter.low, parameter.high + parameter.integer  # integers round down
        if parameter.log:
            return low * (high / low) ** rng.random()
        return rng.uniform(low, high)

    return build_config(space, draw)


def random_blocks(problem: Problem, count: int, rng: Random) -> list[tuple[int, int]]:
    instances = rng.sample(problem.instances, min(count, len(problem.instances)))
    return [(instance, rng.randrange(2**31)) for instance in instances]


def tune(problem: Problem, target: Target, budget: int, seed: int) -> Iterator[Config]:
    rng, space = Random(seed), problem.space
    blocks = random_blocks(problem, BLOCKS, rng)
    winner, lowest = {}, math.inf
    first = [problem.default] if problem.default else []
    while True:
        config, total = first.pop() if first else random_config(space, rng), 0.0
        for block in blocks:
            total += target(config, *block)
            if block == blocks[-1] and total < lowest:
                winner, lowest = config, total
            yield winner
