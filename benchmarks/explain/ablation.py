"""How good the simplest config is, and what irace's ablation pays for the same job.

    python -m benchmarks.explain.ablation [--runs N] [--irace-runs N N]

Each run tunes for 500 evaluations, and then ablates with 200. Rows are kept in `results/ablation`,
and only missing ones are run. Seeds below 100 were used to develop the method.
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from statistics import fmean

import racing

from ..tuning.problem import Problem, load_problem
from ..tuning.problems import cmaes_modules
from ..tuning.rows import Row, append_row, read_rows
from ..tuning.space import Config, build_config
from . import irace_ablation
from .problems import Generated

RESULTS = Path(__file__).parent / "results" / "ablation"
PROBLEMS = ("generated", "cmaes-modules")
METHODS = ("racing", "irace-full", "irace-racing")
BUDGET, ABLATION, FIRST_SEED = 500, 200, 100


@dataclass(frozen=True)
class AblationRow(Row):
    """`score` is the share of the winner's true gain that `simplest` truly keeps."""

    simplest: Config
    needless: int
    interval: list[float] | None = None


def problem_for(name: str, seed: int) -> Problem:
    return Generated(seed).problem() if name == "generated" else load_problem(f"{name}+default")


def true_cost(problem: Problem, config: Config) -> float:
    """For the table, the mean over all of its instances."""
    if problem.expected:
        return problem.expected(config)
    return float(cmaes_modules.table()[tuple(config[name] for name in cmaes_modules.SIZES)].mean())


def judged(problem: Problem, winner: Config, simplest: Config) -> tuple[float, int]:
    """The share kept, and how many of the changes could go while that stays, or stays over 90%."""
    space, defaults = problem.space, problem.parameters_with_default
    default_cost = true_cost(problem, problem.default)

    def kept(names: tuple[str, ...]) -> float:
        config = build_config(
            space, lambda p: simplest[p.name] if p.name in names else defaults[p.name]["default"]
        )
        gain = default_cost - true_cost(problem, winner)
        return (default_cost - true_cost(problem, config)) / gain if gain else 1.0

    changes = tuple(name for name, each in simplest.items() if each != defaults[name]["default"])
    enough = min(kept(changes), 0.9)
    # Only these can matter, which keeps the subsets few.
    useful = [n for n in changes if kept(tuple(set(changes) - {n})) != kept(changes)]
    subsets = (each for size in range(len(useful) + 1) for each in combinations(useful, size))
    fewest = next((each for each in subsets if kept(each) >= enough), changes)
    return kept(changes), len(changes) - len(fewest)


def run(name: str, method: str, seed: int, winner: Config | None) -> AblationRow:
    """irace gets the winner of our own run."""
    problem, start, interval = problem_for(name, seed), time.process_time(), None
    if winner is None:
        result = racing.tune(
            problem.evaluate,
            problem.parameters_with_default,
            list(problem.instances),
            budget=BUDGET,
            ablation=ABLATION,
            deterministic=problem.deterministic,
            seed=seed,
            workers=0,
        )
        check, winner, simplest = (
            result.to_dict()["ablation_check"],
            result.best.config,
            result.simplest,
        )
        calls, interval = check["evaluation_count"], check["interval"]
    else:
        simplest, calls = irace_ablation.ablate(
            problem, winner, method.removeprefix("irace-"), seed
        )
    kept, needless = judged(problem, winner, simplest)
    seconds = round(time.process_time() - start, 2)
    return AblationRow(
        name, method, BUDGET, seed, calls, kept, seconds, winner, simplest, needless, interval
    )


def table(rows: list[AblationRow]) -> Iterator[str]:
    yield "| Problem | Method | Runs | Evaluations | Keeps 80% of the gain | Needless changes |"
    yield "|---|---|--:|--:|--:|--:|"
    for name in PROBLEMS:
        for method in METHODS:
            if own := [each for each in rows if (each.problem, each.tuner) == (name, method)]:
                calls, needless = fmean(r.calls for r in own), fmean(r.needless for r in own)
                good = fmean(each.score >= 0.8 for each in own)
                figures = f"{len(own)} | {calls:,.0f} | {good:.0%} | {needless:.2f}"
                yield f"| {name} | {method} | {figures} |"
    yield ""
    for name in PROBLEMS:
        own = [each for each in rows if each.problem == name and each.interval]
        held = sum(each.interval[0] - 1e-9 <= each.score <= each.interval[1] + 1e-9 for each in own)
        yield f"{name}: the interval held the true share in {held} of the {len(own)} runs with one."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--irace-runs", type=int, nargs=2, default=(1, 5), help="for each problem")
    arguments = parser.parse_args()
    rows = read_rows(RESULTS, AblationRow)
    for number, seed in enumerate(range(FIRST_SEED, FIRST_SEED + arguments.runs)):
        for name, irace_runs in zip(PROBLEMS, arguments.irace_runs, strict=True):
            for method in METHODS if number < irace_runs else METHODS[:1]:
                if (key := (name, method, BUDGET, seed)) not in rows:
                    ours = rows.get((name, "racing", BUDGET, seed))
                    rows[key] = run(name, method, seed, ours and ours.winner)
                    append_row(RESULTS, rows[key])
    print(*table([*rows.values()]), sep="\n")


if __name__ == "__main__":
    main()
