"""How often the verdict finds a real gain, and how often it claims a false one.

Each run goes through the real engine, with simulated run times. A challenger wins the race, and
is then judged against the default on 100 fresh evaluations. From the repository's root:
python -m benchmarks.verdict [--runs N] [--seed N]
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from racing._api.setups import ASK_AND_TELL, setup_from_arguments
from racing._controller import Controller, Listener
from racing._evaluation import Attempt, Task
from racing._result import Verdict, summarize

TRAINING, TEST_COUNTS, FRESH_BLOCKS = 5, (10, 20, 50), 50
CUT_OFF = 690.0  # 6% of the default's runs reach it
INTERACTION = 0.2

Draw = Callable[[np.random.Generator, int], np.ndarray]


def constant(ratio: float) -> Draw:
    return lambda rng, count: np.full(count, ratio)


def skewed(rng: np.random.Generator, count: int) -> np.ndarray:
    """Usually a little faster and now and then much slower, with a geometric mean of 1."""
    return np.exp(0.3 * (rng.exponential(size=count) - 1))


def rare_slowdowns(rng: np.random.Generator, count: int) -> np.ndarray:
    """The totals are equal, though the challenger is faster on nine instances in ten."""
    return np.where(rng.random(count) < 0.1, 3.7, 0.7)


@dataclass(frozen=True)
class Case:
    """`ratios` draws the challenger's time over the default's, for each instance."""

    ratios: Draw
    noise: float = 0.3
    cut_off: float = CUT_OFF
    par: float | None = None

    def typical_times(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """A row for each instance, with the default first. Scales run from 1 to 1,000."""
        times = 1000 ** rng.random((count, 1)) * rng.lognormal(0, INTERACTION, (count, 2))
        times[:, 1] *= self.ratios(rng, count)
        return times

    def true_ratio(self) -> float:
        """Of the costs as they count, with time-outs at their limit or price."""
        rng, count = np.random.default_rng(0), 2_000_000
        times = self.typical_times(rng, count) * rng.lognormal(0, self.noise, (count, 2))
        costs = np.where(times < self.cut_off, times, self.cut_off * (self.par or 1))
        return math.exp(np.log(costs[:, 1] / costs[:, 0]).mean())


CASES = {
    "20% faster": Case(constant(0.8)),
    "20% faster, PAR10": Case(constant(0.8), par=10),
    "No gain": Case(constant(1.0)),
    "No gain, skewed": Case(skewed),
    "No gain, seed ignored": Case(constant(1.0), noise=0),
    "Equal totals, rare slowdowns": Case(rare_slowdowns, cut_off=1e6),
}


def verdict_of(attempt: Callable[[Task], Attempt], **arguments: object) -> Verdict:
    """The controller takes attempts, which lets a time-out happen without the wait."""
    setup = setup_from_arguments(
        ASK_AND_TELL, {"candidates": {"default": {}, "new": {}}} | arguments
    )
    with Controller(setup, None, Listener()) as controller:
        while tasks := controller.ask():
            controller.tell([(task, attempt(task)) for task in tasks])
    return summarize(controller.run).verdict


def on_test_instances(case: Case, count: int, seed: int) -> Verdict:
    rng = np.random.default_rng([seed, count])
    times = case.typical_times(rng, count)

    def attempt(task: Task) -> Attempt:
        if task.instance < TRAINING:
            return Attempt("ok", 2.0 - task.candidate, 1.0)
        time = times[task.instance - TRAINING, task.candidate] * rng.lognormal(0, case.noise)
        if time >= case.cut_off:
            return Attempt.timed_out(case.cut_off, case.cut_off)
        return Attempt("ok", time, time)

    return verdict_of(
        attempt,
        instances=range(TRAINING),
        test_instances=range(TRAINING, TRAINING + count),
        cost="time",
        capping=False,
        timeout=case.cut_off,
        par=case.par,
        budget=2 * TRAINING,
        validation=FRESH_BLOCKS,
        seed=seed,
    )


def on_folds(seed: int) -> Verdict:
    """Ten equally good configs on ten folds, with no test instances and no use for a seed."""
    errors = np.random.default_rng(seed).normal(0.2, 0.02, (10, 10))
    return verdict_of(
        lambda task: Attempt("ok", errors[task.candidate, task.instance], 1.0),
        candidates={name: {} for name in ("default", *"abcdefghi")},
        instances=range(10),
        budget=300,
        seed=seed,
    )


def shares(verdicts: list[Verdict], truth: float) -> list[float]:
    intervals = [each.ratio_interval or (math.nan, math.nan) for each in verdicts]
    return [
        fmean(each.finding == "better" for each in verdicts),
        fmean(each.finding == "mixed" for each in verdicts),
        fmean("The total is better too" in each.text for each in verdicts),
        fmean(low <= truth <= high for low, high in intervals),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000, help="for each row of the table")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.seed * arguments.runs, (arguments.seed + 1) * arguments.runs)
    print("| Case | Test instances | Better | Mixed | Total claimed | Interval covers |")
    print("|---|---|---|---|---|---|")
    for name, case in CASES.items():
        truth = case.true_ratio()
        for count in TEST_COUNTS:
            row = shares([on_test_instances(case, count, seed) for seed in seeds], truth)
            print(f"| {name} | {count} | {' | '.join(f'{each:.1%}' for each in row)} |", flush=True)
    better = fmean(on_folds(seed).finding == "better" for seed in seeds)
    print(f"| No gain, ten folds, seed ignored | 0 | {better:.1%} | | | |")


if __name__ == "__main__":
    main()
