"""How often the verdict says "better" when candidates are equal on average, as a Markdown table.

Every race goes through the real engine. Run it from the repository's root:
python -m benchmarks.verdict [--races N] [--seed N]
"""

import argparse
import math
import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import racing

CANDIDATES = {name: {"column": column} for column, name in enumerate(("default", *"abcd"))}
BUDGET = 200
NOISE = 0.5

Shape = Callable[[np.random.Generator, int], np.ndarray]
"""Draws what each candidate gains or loses on each of so many instances."""


@dataclass(frozen=True)
class Design:
    """If `fixed`, the verdict speaks of these instances only, so the means are equal on them."""

    instances: int
    tests: int
    fresh_data: str
    fixed: bool = False


def normal(rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.normal(size=(count, len(CANDIDATES)))


def skewed(rng: np.random.Generator, count: int) -> np.ndarray:
    """The challengers usually win a little and now and then lose a lot. The means stay equal."""
    effects = rng.lognormal(size=(count, len(CANDIDATES))) - math.exp(0.5)
    effects[:, 0] = rng.normal(size=count)
    return effects


DESIGNS = {
    "10 test instances": Design(20, 10, "test instances"),
    "50 test instances": Design(20, 50, "test instances"),
    "6 held-back instances": Design(30, 0, "held-back instances"),
    "new seeds on 5 instances": Design(5, 0, "new seeds", fixed=True),
    "new seeds on 10 of 20 instances": Design(20, 0, "new seeds", fixed=True),
}


def says_better(design: Design, shape: Shape, seed: int, lead: float = 0.0) -> bool:
    """One race on new instances. One challenger is truly better by `lead`."""
    rng = np.random.default_rng(seed)
    count = design.instances + design.tests
    effects = shape(rng, count)
    if design.fixed:
        effects -= effects.mean(axis=0)
    effects[:, 1] -= lead
    means = (effects + rng.uniform(50, 150, size=(count, 1))).tolist()
    noise = random.Random(seed)

    def cost(config: dict, instance: int, seed: int) -> float:
        return noise.gauss(means[instance][config["column"]], NOISE)

    verdict = racing.race(
        cost,
        CANDIDATES,
        range(design.instances),
        test_instances=range(design.instances, count) or None,
        budget=BUDGET,
        seed=seed,
        workers=0,
    ).verdict
    if verdict.fresh_data != design.fresh_data:
        raise RuntimeError(f"Expected a verdict on {design.fresh_data}, and got: {verdict}")
    return verdict.finding == "better"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--races", type=int, default=400, help="for each cell of the table")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    races = arguments.races
    seeds = range(arguments.seed * races, (arguments.seed + 1) * races)

    def share(design: Design, shape: Shape, lead: float) -> str:
        rate = sum(says_better(design, shape, seed, lead) for seed in seeds) / races
        return f"{rate:.1%} ± {100 * math.sqrt(rate * (1 - rate) / races):.1f}"

    print("| Fresh data | Equal, normal | Equal, skewed | One truly better |\n|---|---|---|---|")
    for name, design in DESIGNS.items():
        cells = share(design, normal, 0), share(design, skewed, 0), share(design, normal, 1.5)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
