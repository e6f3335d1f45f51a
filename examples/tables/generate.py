"""Write made-up results of solvers, metaheuristics and classifiers, to try `racing compare` on.

Usage: python generate.py FOLDER
"""

import csv
import math
import random
import sys
from pathlib import Path


def solvers(rng):
    """A row for each run. `hasty` is quick on easy instances, and crashes on many others."""
    yield "instance", "solver", "runtime", "status"
    for instance in range(60):
        hardness = rng.gauss(3, 2)
        for solver, slowness in {"steady": 0.0, "hasty": -0.7, "legacy": 0.9}.items():
            seconds = math.exp(hardness + slowness + rng.gauss(0, 0.7))
            status = "ok" if seconds < 300 else "timeout"
            if solver == "hasty" and rng.random() < 0.2:
                seconds, status = 0.1, "crash"
            yield f"instance{instance}.cnf", solver, round(min(seconds, 300), 2), status


def metaheuristics(rng):
    """The best error so far of 15 runs on each of 10 functions, at five points of the run."""
    yield "function", "algorithm", "run", "evaluations", "error"
    for function in range(1, 11):
        start = 10 ** rng.uniform(-1, 3)
        for algorithm, usual_speed in {"DE": 0.2, "PSO": 0.1, "ours": 0.3}.items():
            speed = usual_speed * rng.uniform(0.6, 1.4)
            for run in range(1, 16):
                error = start * rng.uniform(0.8, 1.2)
                for evaluations in range(2000, 10_001, 2000):
                    error *= math.exp(-speed * rng.uniform(0, 2))
                    yield f"F{function}", algorithm, run, evaluations, f"{error:.5g}"


def classifier(rng, levels, skill):
    """The accuracy on five resamples of each data set."""
    yield "Resamples:", *range(5)
    for number, level in enumerate(levels, start=1):
        mean = level + skill + rng.gauss(0, 0.005)
        yield f"data{number}", *(round(rng.gauss(mean, 0.005), 4) for _ in range(5))


def write(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


if __name__ == "__main__":
    folder, rng = Path(sys.argv[1]), random.Random(0)
    write(folder / "solvers.csv", solvers(rng))
    write(folder / "metaheuristics.csv", metaheuristics(rng))
    levels = [rng.uniform(0.6, 0.9) for _ in range(24)]
    for name, skill in {"boosting": 0.03, "forest": 0.026, "knn": 0.0, "tree": -0.02}.items():
        write(folder / "classifiers" / f"{name}.csv", classifier(rng, levels, skill))
