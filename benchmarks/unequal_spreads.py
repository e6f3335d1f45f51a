"""The level and power of the tests that `racing compare` chooses, when spreads and sizes differ.

Run it from the repository's root: python -m benchmarks.unequal_spreads [--tables N] [--seed N]

Each row sets the automatic choice beside the usual test for that table, which assumes equal
spreads. The first algorithm is the one under study. For the level it equals every rival but the
`weak` ones, and any difference among those equals is false. For the power it leads by `lead`.
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stats._compare.assumptions import objection_to_means, residuals_of, run_checks
from stats._compare.methods import METHODS, analyse
from stats._compare.question import Question
from stats._compare.result import Method
from stats._compare.table import Folds, Prepared
from stats._families import every_pair, pairs_with

ALPHA = 0.05
Rng = np.random.Generator
NOISES: dict[str, Callable[[Rng, float, int], np.ndarray]] = {
    "normal": lambda rng, spread, size: spread * rng.normal(size=size),
    "Cauchy": lambda rng, spread, size: spread * rng.standard_cauchy(size),
    "lognormal": lambda rng, spread, size: np.expm1(spread / 10 * rng.normal(size=size)) * 10,
    "rounded": lambda rng, spread, size: np.round(spread / 3 * rng.normal(size=size)),
}


@dataclass(frozen=True)
class Case:
    """`sizes` is the number of problems, or a number of runs on one problem for each algorithm."""

    name: str
    sizes: int | tuple[int, ...]
    spreads: tuple[float, ...]
    lead: float
    noise: str = "normal"
    has_control: bool = False
    weak: int = 0
    missing: float = 0
    folds: int = 0


def one_noisy(k: int, spread: float = 10) -> tuple[float, ...]:
    return (spread, *[1] * (k - 1))


CASES = [
    Case("5 and 5 runs, 1:1", (5, 5), (1, 1), 2),
    Case("30 and 30 runs, 1:1", (30, 30), (1, 1), 0.7),
    Case("30 and 30 runs, 10:1", (30, 30), (10, 1), 6),
    Case("10 and 30 runs, 10:1", (10, 30), (10, 1), 10),
    Case("30 and 10 runs, 10:1", (30, 10), (10, 1), 6),
    Case("5 and 30 runs, 10:1", (5, 30), (10, 1), 15),
    Case("10 and 30 runs, 10:1, Cauchy", (10, 30), (10, 1), 20, "Cauchy"),
    Case("10 and 30 runs, 10:1, lognormal", (10, 30), (10, 1), 10, "lognormal"),
    Case("10 and 30 runs, 10:1, rounded", (10, 30), (10, 1), 4, "rounded"),
    Case("10 runs and 4 × 30, 10:1", (10, 30, 30, 30, 30), one_noisy(5), 12),
    Case("2 × 20, 10:1", 20, (10, 1), 6),
    Case("2 × 40, 10:1", 40, (10, 1), 4),
    Case("5 × 8, 1:1", 8, one_noisy(5, 1), 3),
    Case("5 × 12, 1:1", 12, one_noisy(5, 1), 2),
    Case("5 × 24, 1:1", 24, one_noisy(5, 1), 1),
    Case("8 × 40, 1:1, control", 40, one_noisy(8, 1), 0.7, has_control=True),
    Case("8 × 40, 1.5:1, control", 40, one_noisy(8, 1.5), 0.9, has_control=True),
    Case("8 × 12, 10:1, control", 12, one_noisy(8), 10, has_control=True),
    Case("8 × 24, 10:1, control", 24, one_noisy(8), 6, has_control=True),
    Case("8 × 24, 10:1", 24, one_noisy(8), 8),
    Case("8 × 60, 10:1, 6 weak", 60, one_noisy(8), 4, weak=6),
    Case("5 × 30, 10:1, control, gaps", 30, one_noisy(5), 7, has_control=True, missing=0.2),
    Case("2 × 10 folds, 10:1", 1, (10, 1), 12, folds=10),
    Case("2 × 10 × 10 folds, 10:1", 10, (10, 1), 4, folds=10),
    Case("2 × 24, 10:1, lognormal", 24, (10, 1), 10, "lognormal"),
    Case("8 × 24, 10:1, control, lognormal", 24, one_noisy(8), 10, "lognormal", has_control=True),
]


def draw(case: Case, lead: float, rng: Rng) -> Prepared:
    """A table as `stats.compare` prepares it, which takes far longer than the tests do."""
    k, noise = len(case.spreads), NOISES[case.noise]
    centres = [-lead, *[0] * (k - 1 - case.weak), *[5] * case.weak]
    sizes = case.sizes if isinstance(case.sizes, tuple) else [case.sizes * (case.folds or 1)] * k
    samples = [c + noise(rng, s, n) for c, s, n in zip(centres, case.spreads, sizes, strict=True)]
    runs = pd.DataFrame({"algorithm": np.repeat(range(k), sizes), "score": np.concatenate(samples)})
    folds = []
    if isinstance(case.sizes, tuple):
        values = np.array([[sample.mean() for sample in samples]])
    elif case.folds:
        own = np.column_stack(samples).reshape(case.sizes, case.folds, k)
        shared = rng.normal(size=(case.sizes, 1, k)) * case.spreads / math.sqrt(case.folds - 1)
        folds = [Folds(scores, case.folds) for scores in own + shared]
        values = (own + shared).mean(axis=1)
    else:
        values = np.column_stack(samples)
        values[rng.random(values.shape) < case.missing] = np.nan
    scores = pd.DataFrame(values)
    return Prepared(scores, scores, runs, folds, pd.Series([0] * k), False, False, "problem", ())


def usual_method(table: Prepared) -> Method | None:
    """None where the automatic choice is the usual one."""
    if table.is_runs_of_one_problem:
        return "mann-whitney"
    if table.folds or table.has_gaps or table.scores.shape[1] == 2:
        return None
    return "friedman" if objection_to_means(table, run_checks(residuals_of(table))) else "anova"


def outcomes(case: Case, lead: float, rng: Rng) -> list[float]:
    """For the automatic test and the usual: any false difference, or the share of leads found."""
    table, k = draw(case, lead, rng), len(case.spreads)
    pairs = pairs_with(0, table.scores, k) if case.has_control else every_pair(table.scores, k)
    question = Question(
        table=table,
        pairs=pairs,
        control=0 if case.has_control else None,
        direction="minimize",
        alpha=ALPHA,
        adjustment="holm",
        margin=None,
        cutoff=None,
    )
    automatic = usual = analyse(question, None, None).tests
    if method := usual_method(table):
        is_pooled = method == "friedman" and not case.has_control
        adjusted = replace(question, adjustment="shaffer") if is_pooled else question
        usual = METHODS[method].run(adjusted).tests
    are_alike = (pairs.a < k - case.weak) == (pairs.b < k - case.weak)
    found = []
    for tests in (automatic, usual):
        shown = tests["adjusted_p_value"].to_numpy() <= ALPHA
        wins = shown & (tests["statistic"].to_numpy() < 0)
        found.append(wins[are_alike & (pairs.a == 0)].mean() if lead else shown[are_alike].any())
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=2000, help="for a level; a fifth for a power")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print(
        "| Table | Level | Usual test's level | Power | Usual test's power |\n|---|--:|--:|--:|--:|"
    )
    for place, case in enumerate(CASES):
        rng = np.random.default_rng([arguments.seed, place])
        level = np.mean([outcomes(case, 0, rng) for _ in range(arguments.tables)], axis=0)
        power = np.mean([outcomes(case, case.lead, rng) for _ in range(arguments.tables // 5)], 0)
        cells = [*(f"{rate:.3f}" for rate in level), *(f"{rate:.2f}" for rate in power)]
        print(f"| {case.name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
