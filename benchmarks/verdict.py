"""How often the verdict finds a real gain, and how often it claims a false one.

From the repository's root: python -m benchmarks.verdict [TABLE ...] [--runs N] [--seed N]

gains    A challenger wins the race, and meets the default on 100 fresh evaluations.
risks    Whole races with PAR10 and rare time-outs, under each kind of budget.
levels   The test alone, with few instances, new seeds, and costs of both signs.
limits   The interval alone, for the mean of a constraint or of a front's objective.

The first two take each run through the real engine, with simulated run times.
"""

import argparse
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count as counting
from statistics import fmean

import numpy as np

from benchmarks.cluster.virtual import VirtualCluster
from racing._api.setups import ASK_AND_TELL, setup_from_arguments
from racing._controller import Controller, Listener, loop
from racing._evaluation import Attempt, Task
from racing._history.costs import Cost
from racing._result import Summary, Verdict, summarize
from racing._result.comparison import compare_costs
from racing._result.front.interval import mean_interval

TRAINING, TEST_COUNTS, FRESH_BLOCKS = 5, (10, 20, 50), 50
CUT_OFF = 690.0  # 6% of the default's runs reach it
INTERACTION = 0.2

Draw = Callable[[np.random.Generator, int], np.ndarray]
Row = list[str | int | float]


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


def gains(seeds: range) -> Iterator[Row]:
    yield ["Case", "Test instances", "Better", "Mixed", "Total claimed", "Interval covers"]
    for name, case in CASES.items():
        truth = case.true_ratio()
        for count in TEST_COUNTS:
            yield [name, count, *shares([on_test_instances(case, count, x) for x in seeds], truth)]
    better = fmean(on_folds(seed).finding == "better" for seed in seeds)
    yield ["No gain, ten folds, seed ignored", 0, better, "", "", ""]


BUDGETS = (
    {"evaluations": 200},
    {"total_cost": 3000},
    {"target_seconds": 3000},
    {"wall_seconds": 750},
)


def risky_race(ratio: float, risks: tuple[float, float], seed: int) -> Summary:
    """Ten instances of 2 to 10 s and PAR10 at 100 s, on four workers. `risks` are the chances
    that a run of the default and of the challenger times out. Seeds take turns at the budgets."""

    def evaluate(task: Task) -> Attempt:
        rng = np.random.default_rng([task.seed, task.candidate])
        if rng.random() < risks[task.candidate]:
            return Attempt.timed_out(100, 100)
        time = (2 + 8 * task.instance / 9) * ratio**task.candidate * rng.lognormal(0, 0.2)
        return Attempt("ok", time, time)

    arguments = {"candidates": {"default": {}, "new": {}}, "instances": range(10), "seed": seed}
    arguments |= {"cost": "time", "capping": False, "timeout": 100, "par": 10}
    arguments |= {"budget": BUDGETS[seed % len(BUDGETS)], "validation": 20}
    cluster = VirtualCluster(evaluate, 4, counting(0, 1e-4).__next__)
    setup = setup_from_arguments(ASK_AND_TELL, arguments)
    with Controller(setup, None, Listener(), now=cluster.now) as controller:
        loop.drive(controller, cluster)
    return summarize(controller.run)


def risks(seeds: range) -> Iterator[Row]:
    yield [
        "Challenger",
        "Time-outs",
        "Better",
        "Better after a lone time-out",
        "Total without caveat",
    ]
    for risk in (0.01, 0.05):
        for name, ratio, own_risk in ("The same as the default", 1, risk), ("30% faster", 0.7, 0):
            results = [risky_race(ratio, (own_risk, risk), seed) for seed in seeds]
            better = [each for each in results if each.verdict.finding == "better"]
            texts = (each.verdict.text for each in results)
            yield [
                name,
                f"{risk:.0%} of {'both' if own_risk else 'its own'}",
                len(better) / len(results),
                sum(map(timed_out_alone, better)) / len(results),
                fmean("total is better" in text and "can miss" not in text for text in texts),
            ]


def timed_out_alone(result: Summary) -> bool:
    rows = result.evaluations
    return set(rows.candidate[rows.status == "timeout"]) == {result.best.name}


EFFECTS: dict[str, Draw] = {
    "normal": lambda rng, count: rng.normal(0, 0.3, count),
    "skewed": lambda rng, count: 0.3 * (rng.exponential(size=count) - 1),
}
"""The challenger's effect on each instance: a log ratio, or a difference. The mean is 0."""
DESIGNS = ((3, 30), (4, 30), (5, 5), (5, 30), (6, 6), (10, 10), (20, 20), (50, 50))
"""Instances and blocks."""


def shows_a_lead(
    effect: Draw, gain: float, design: tuple[int, int], by_ratio: bool, by_seed: bool, seed: int
) -> bool:
    """On new seeds the instances are all there is, so their effects are centred."""
    rng, (size, blocks) = np.random.default_rng([seed, *design]), design
    effects, instances = effect(rng, size), np.arange(blocks) % size
    effects -= gain + effects.mean() * by_seed
    costs = rng.normal(0, 0.1, (2, blocks)) + rng.normal(0, 2, size)[instances]
    costs[0] += effects[instances]
    own, other = (
        {block: Cost("exact", cost) for block, cost in enumerate(row)}
        for row in (np.exp(costs) if by_ratio else costs).tolist()
    )
    groups = [list(range(first, blocks, size)) for first in range(size)]
    return compare_costs(own, other, groups, 1, by_ratio, by_seed).lead > 0


def levels(seeds: range) -> Iterator[Row]:
    yield ["Costs", "Fresh data", "Effects", *(f"{size} × {n // size}" for size, n in DESIGNS)]
    for by_ratio in (True, False):
        for by_seed in (False, True):
            cases = {name: (effect, 0.0) for name, effect in EFFECTS.items()}
            for name, (effect, gain) in (cases | {"a gain": (EFFECTS["normal"], 0.3)}).items():
                found = (
                    fmean(shows_a_lead(effect, gain, each, by_ratio, by_seed, x) for x in seeds)
                    for each in DESIGNS
                )
                costs, fresh = "Positive" if by_ratio else "Both signs", "instances"
                yield [costs, "seeds" if by_seed else fresh, name, *found]


SIZES: dict[str, tuple[Draw, float]] = {
    "Normal": (lambda rng, count: rng.normal(10, 1, count), 10),
    "1 to 1,000": (lambda rng, count: 1000 ** rng.random(count), 999 / math.log(1000)),
    "Log-normal, deviation 1": (lambda rng, count: rng.lognormal(0, 1, count), math.exp(1 / 2)),
    "Log-normal, deviation 2": (lambda rng, count: rng.lognormal(0, 2, count), math.exp(2)),
    "Skewed, both signs": (lambda rng, count: rng.lognormal(0, 1, count) - 2, math.exp(1 / 2) - 2),
}
"""The instances' sizes, and their mean."""


def misses(name: str, blocks: int, noise: float | None, seed: int) -> tuple[bool, bool]:
    """Whether the interval lies below the mean, and above it. The race ran twice the blocks.

    With `noise`, that is the log deviation of new seeds on ten fixed instances.
    """
    rng, (draw, truth) = np.random.default_rng([seed, blocks]), SIZES[name]
    sizes = draw(rng, 10 if noise else 3 * blocks)
    fresh: dict[int, list[float]] = {}
    raced: dict[int, list[float]] = {}
    for block in range(3 * blocks):
        instance, luck = block % len(sizes), rng.lognormal(-(noise**2) / 2, noise) if noise else 1
        (fresh if block < blocks else raced).setdefault(instance, []).append(sizes[instance] * luck)
    low, high = mean_interval(fresh, raced, are_fixed=bool(noise))
    truth = sizes.mean() if noise else truth
    return high < truth, low > truth


def limits(seeds: range) -> Iterator[Row]:
    designs = {f"{count} instances": (count, None) for count in (5, 10, 30)}
    designs |= {f"12 seeds, noise {noise}": (12, noise) for noise in (0.1, 1.0)}
    yield ["Instance sizes", *designs]
    for name in SIZES:
        means = (
            np.mean([misses(name, *each, x) for x in seeds], axis=0) for each in designs.values()
        )
        yield [name, *(f"{1 - below - above:.1%} ({below:.1%})" for below, above in means)]


TABLES = {
    "gains": (gains, 1000),
    "risks": (risks, 200),
    "levels": (levels, 1000),
    "limits": (limits, 1000),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", metavar="TABLE", help="by default all")
    parser.add_argument("--runs", type=int, help="for each figure")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - TABLES.keys():
        parser.error(f"there is no table {min(unknown)}. Choose among {', '.join(TABLES)}.")
    for name in arguments.tables or TABLES:
        table, runs = TABLES[name]
        runs = arguments.runs or runs
        for number, row in enumerate(
            table(range(arguments.seed * runs, (arguments.seed + 1) * runs))
        ):
            cells = (f"{each:.1%}" if isinstance(each, float) else str(each) for each in row)
            print(f"| {' | '.join(cells)} |", flush=True)
            if not number:
                print("|---" * len(row) + "|")
        print()


if __name__ == "__main__":
    main()
