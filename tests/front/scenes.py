"""A target with a known front, and checks that share no code with racing's."""

import math
import random

BOTH = {"size": "minimize", "time": "minimize"}
SPACE = {"x": {"range": [0.0, 1.0]}, "waste": {"range": [0.0, 1.0]}}


def truth(config):
    """`x` runs along a concave front, and `waste` away from 0.3 makes both metrics worse."""
    factor = 1 + 3 * (config["waste"] - 0.3) ** 2
    return {"size": (0.2 + config["x"]) * factor, "time": 1e6 * (1.2 - config["x"] ** 2) * factor}


def trade(config, instance, seed, scales=1000, noise=0.05):
    """Instances differ by a factor of up to `scales`."""
    rng, scale = random.Random(f"{config} {instance} {seed}"), scales ** (instance % 10 / 9)
    return {
        name: each * scale * rng.lognormvariate(0, noise) for name, each in truth(config).items()
    }


def alike(config, instance, seed):
    return trade(config, instance, seed, scales=1)


def grid(steps=4, wastes=(0.3, 0.7, 1.0)):
    return {
        f"x{step}w{at}": {"x": step / (steps - 1), "waste": waste}
        for step in range(steps)
        for at, waste in enumerate(wastes)
    }


def area(points, corner):
    """The hypervolume in two dimensions."""
    total, ceiling = 0.0, corner[1]
    for x, y in sorted(points):
        if x < corner[0] and y < ceiling:
            total, ceiling = total + (corner[0] - x) * (ceiling - y), y
    return total


def share_of_the_front(members):
    def covered(configs):
        return area([tuple(truth(each).values()) for each in configs], (1.3, 1.3e6))

    best = covered({"x": step / 1000, "waste": 0.3} for step in range(1001))
    return covered(each.config for each in members) / best


def names(result):
    return [each.name for each in result.front]


def play(run, target, rng=None, stop_after=math.inf):
    """Ask and tell. With `rng`, jobs finish in any order."""
    waiting, told = [], 0
    while not run.done and told < stop_after:
        waiting += run.ask(4)
        job = waiting.pop(rng.randrange(len(waiting)) if rng else 0)
        run.tell(job, target(job.config, job.instance, job.seed))
        told += 1
    return run.result()
