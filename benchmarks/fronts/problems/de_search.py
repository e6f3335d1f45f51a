"""Search for the best-known front of differential evolution, and write it to de_front.json.

    python -m benchmarks.fronts.problems.de_search

A long run of NSGA-II finds good configs. Each is then scored with fewer and with more calls.
"""

import json

import numpy as np

from ..tuners.optuna import tune
from . import de

BUDGET, BLOCKS = 40_000, 20
CALLS = np.geomspace(*de.PARAMETERS["calls"]["range"], num=40).round().astype(int).tolist()


def main() -> None:
    problem = de.problem(("log_error", "calls"), de.FRONT_BLOCKS)
    found = tune(problem, de.evaluate, BUDGET, seed=0, sampler="nsga2", blocks=BLOCKS)
    configs = [
        config | {"calls": calls}
        for config in found
        for calls in CALLS
        if 0.5 < calls / config["calls"] < 2
    ]
    front = problem.best_seen(configs, [problem.truth(config) for config in configs])
    lines = [
        json.dumps({"costs": problem.truth(config), "config": config})
        for config in sorted(front, key=lambda config: config["calls"])
    ]
    de.BEST_KNOWN.write_text("[\n" + ",\n".join(lines) + "\n]\n")


if __name__ == "__main__":
    main()
