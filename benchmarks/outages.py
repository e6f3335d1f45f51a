"""Whether outages are caught, and what looking for them costs a target with failures of its own.

    python -m benchmarks.outages [--runs N]

Each run races six candidates on 40 instances with 200 evaluations, by ask and tell.
"""

import argparse
import logging
import random
from collections.abc import Callable

import racing

CANDIDATES = {f"c{level}": {"level": level} for level in range(6)}
Fails = Callable[[racing.Job, int, random.Random], bool]
"""Given a job, the number of calls before it, and a random stream."""

OWN_FAILURES: dict[str, Fails] = {
    "A tenth of the instances": lambda job, calls, rng: job.instance % 10 == 3,
    "One instance": lambda job, calls, rng: job.instance == 3,
    "Half of the candidates": lambda job, calls, rng: job.config["level"] % 2 == 0,
    "10% at random": lambda job, calls, rng: rng.random() < 0.1,
    "40% at random": lambda job, calls, rng: rng.random() < 0.4,
}


def play(fails: Fails, seed: int) -> tuple[racing.Result, int, bool]:
    """The result, the number of calls, and whether the run stopped for an outage."""
    race = racing.Race(CANDIDATES, range(40), budget=200, seed=seed)
    rng, calls = random.Random(seed), 0
    try:
        while not race.done:
            for job in race.ask(1):
                cost = None if fails(job, calls, rng) else rng.gauss(job.config["level"], 30)
                calls += 1
                race.tell(job, cost)
    except racing.TargetError as error:
        return race.result(), calls, "stopped working" in str(error)
    return race.result(), calls, False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    seeds = range(parser.parse_args().runs)
    logging.disable()
    print("| Failures | Runs stopped | Runs with a check |\n|---|--:|--:|")
    for name, fails in OWN_FAILURES.items():
        runs = [play(fails, seed) for seed in seeds]
        checked = sum(calls > result.evaluation_count for result, calls, _ in runs)
        print(f"| {name} | {sum(stopped for *_, stopped in runs)} | {checked} |", flush=True)
    missed = []
    for seed in seeds:
        onset = random.Random(seed).randrange(20, 200)
        result, calls, stopped = play(lambda job, calls, rng, onset=onset: calls >= onset, seed)
        if calls > onset and not stopped:
            missed.append(result.evaluation_count - onset)
    print(f"\nOutages from a random call on that were missed, by their failures: {missed}")


if __name__ == "__main__":
    main()
