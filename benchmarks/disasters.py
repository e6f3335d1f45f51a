"""How often a config wins that is usually fast and rarely terrible.

    python -m benchmarks.disasters [--seeds N] [--first-seed N] [--cases NAME ...]

A default run takes 6 s on average, the cut-off is 100 s, and the cost is PAR10. `risky` is 30%
faster but reaches the cut-off on one instance in twenty, so its PAR10 is 54. `safe` is 15% faster.
"""

import argparse
import logging
import random
from collections import Counter
from collections.abc import Callable
from typing import Any

import racing
from benchmarks.rules.markdown import table

FACTORS = {"default": 1.0, "risky": 0.7, "safe": 0.85, "slow": 1.5, "slower": 3.0}
INSTANCES = range(200)
PAR = {"bound": 100, "factor": 10}
DEFAULT_RUN = 6.0


def solve(config: dict[str, Any], instance: int, seed: int, *, context: racing.Context) -> float:
    size = 2 + 8 * random.Random(instance).random()
    noise = random.Random(f"{config['mode']} {instance} {seed}").lognormvariate(0, 0.1)
    seconds = size * noise * FACTORS[config["mode"]] * (1 + (config.get("x", 0.5) - 0.5) ** 2)
    is_stuck = config["mode"] == "risky" and instance % 20 == 0
    return min(PAR["bound"] if is_stuck else seconds, context.cap or PAR["bound"])


def tuning(modes: str, **options: Any) -> Callable[[int], racing.Result]:
    space = {
        "mode": {"choices": modes.split(), "default": "default"},
        "x": {"range": [0.0, 1.0], "default": 0.5},
    }
    return lambda seed: racing.tune(
        solve, space, INSTANCES, par=PAR, seed=seed, workers=0, **options
    )


def race(modes: str, **options: Any) -> Callable[[int], racing.Result]:
    field = {mode: {"mode": mode} for mode in modes.split()}
    return lambda seed: racing.race(
        solve, field, INSTANCES, par=PAR, seed=seed, workers=0, **options
    )


def capped(runs: int) -> dict[str, Any]:
    return {"capping": True, "budget": {"total_cost": runs * DEFAULT_RUN}}


RISKY, SAFE, BOTH = "default risky slow slower", "default safe slow slower", " ".join(FACTORS)
CASES = {
    "capped-risky": tuning(RISKY, **capped(1000)),
    "capped-safe": tuning(SAFE, **capped(1000)),
    "capped-both": tuning(BOTH, **capped(1000)),
    "capped-both-500": tuning(BOTH, **capped(500)),
    "uncapped-both": tuning(BOTH, budget=1000),
    "race": race(BOTH, budget=400),
    "capped-race": race(BOTH, **capped(500)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=101, help="develop on those below")
    given = parser.parse_args()
    logging.disable()
    rows = []
    for name in given.cases:
        seeds = range(given.first_seed, given.first_seed + given.seeds)
        wins = Counter(CASES[name](seed).best.config["mode"] for seed in seeds)
        rows.append([name, *(str(wins[mode]) for mode in ("risky", "safe", "default"))])
    print(table(["Case", "risky wins", "safe wins", "default wins"], rows))


if __name__ == "__main__":
    main()
