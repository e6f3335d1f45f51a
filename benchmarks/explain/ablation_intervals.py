"""How often an ablation's interval holds the true share, and whether its simplest config is safe.

    python -m benchmarks.explain.ablation_intervals [--runs N] [--first-seed N]

Of three switches, `fast` gives most of the gain, and `guard` and `extra` a little. In the risky
cases, `fast` times out now and then unless `guard` is on too. Seeds below 1,000 were used to
develop the method.
"""

import argparse
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

import racing

from ..tuning.space import Config

SPACE = {name: {"choices": [0, 1], "default": 0} for name in ("fast", "guard", "extra")}
DEFAULT = dict.fromkeys(SPACE, 0)
BUDGET, ABLATION, NOISE = 200, 100, 0.05
CUTOFF, PRICE = 1_000, 10_000


@dataclass(frozen=True)
class Case:
    """Instances have lognormal sizes with this `spread`. Time-outs strike the `victims`, which are
    the `risky` configs or `all`, at this `rate` of the instances or else of the seeds."""

    instances: int = 100
    spread: float = 0.5
    par: bool = False
    rate: float = 0.0
    by_seed: bool = False
    victims: str = "risky"


CASES = {
    "100 instances": Case(),
    "100 instances, sizes of 1 to 1,000": Case(spread=1.7),
    "10 instances, sizes of 1 to 1,000": Case(10, spread=1.7),
    "3 instances": Case(3),
    "PAR10, no time-outs": Case(par=True),
    "PAR10, risky on 1% of instances": Case(par=True, rate=0.01),
    "PAR10, risky on 5% of instances": Case(par=True, rate=0.05),
    "PAR10, risky on 10% of instances": Case(par=True, rate=0.1),
    "PAR10, risky on 3% of seeds": Case(10, par=True, rate=0.03, by_seed=True),
    "PAR10, all time out on 3% of seeds": Case(par=True, rate=0.03, by_seed=True, victims="all"),
}


class Solver:
    def __init__(self, case: Case, seed: int) -> None:
        rng, self._case = random.Random(seed), case
        self._sizes = [10 * rng.lognormvariate(0, case.spread) for _ in range(case.instances)]
        self._factors = [
            {"fast": rng.uniform(0.3, 0.7), "guard": rng.gauss(0.97, 0.03), "extra": 0.99}
            for _ in self._sizes
        ]
        count = 0 if case.by_seed else round(case.rate * case.instances)
        self._hard = set(rng.sample(range(case.instances), count))

    def __call__(self, config: Config, instance: int, seed: int) -> float:
        rng = random.Random(f"{config} {instance} {seed}")
        if rng.random() < self._risk(config, instance):
            return CUTOFF
        return self._usual(config, instance) * rng.lognormvariate(-(NOISE**2) / 2, NOISE)

    def true_cost(self, config: Config) -> float:
        risks = [self._risk(config, each) for each in range(self._case.instances)]
        return fmean(p * PRICE + (1 - p) * self._usual(config, at) for at, p in enumerate(risks))

    def _usual(self, config: Config, instance: int) -> float:
        factors = (each for name, each in self._factors[instance].items() if config[name])
        return self._sizes[instance] * math.prod(factors)

    def _risk(self, config: Config, instance: int) -> float:
        if self._case.victims == "risky" and not config["fast"] > config["guard"]:
            return 0.0
        return self._case.rate if self._case.by_seed else float(instance in self._hard)


def trial(case: Case, seed: int) -> tuple[bool | None, bool, bool]:
    """Whether the interval held (None without one), whether the simplest config lies between the
    default and the winner, and whether it is worse than a default that the winner beats."""
    solver = Solver(case, seed)
    options = {"par": {"bound": CUTOFF, "factor": PRICE / CUTOFF}} if case.par else {}
    options |= {"budget": BUDGET, "ablation": ABLATION, "seed": seed, "workers": 0}
    result = racing.tune(solver, SPACE, range(case.instances), **options)
    if result.simplest in (DEFAULT, result.best.config):
        return None, False, False
    default, own, winner = map(solver.true_cost, (DEFAULT, result.simplest, result.best.config))
    interval = result.to_dict()["ablation_check"]["interval"]
    holds = interval and interval[0] <= (default - own) / (default - winner) <= interval[1]
    return holds, True, own > default > winner


def table(seeds: range) -> Iterator[str]:
    yield "| Case | Simpler than the winner | Intervals | It holds | Worse than the default |"
    yield "|---|--:|--:|--:|--:|"
    for name, case in CASES.items():
        holds, simpler, worse = zip(*(trial(case, seed) for seed in seeds), strict=True)
        given = [each for each in holds if each is not None]
        covered = f"{fmean(given):.0%}" if given else "–"
        yield f"| {name} | {sum(simpler)} | {len(given)} | {covered} | {sum(worse)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=1_000)
    arguments = parser.parse_args()
    for line in table(range(arguments.first_seed, arguments.first_seed + arguments.runs)):
        print(line, flush=True)


if __name__ == "__main__":
    main()
