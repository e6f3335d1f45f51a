"""How often each test rejects a true null hypothesis at alpha = 0.05, as Markdown tables.

Run it from the repository's root: python -m benchmarks.calibration [--tables N] [--seed N]
"""

import argparse
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, get_args

import numpy as np
from scipy import special

import stats
from stats._adjust import Adjustment
from stats._posthoc import PairTest

ALPHA = 0.05
Rng = np.random.Generator
Nulls = Mapping[str, Callable[[Rng], np.ndarray]]
Tests = Mapping[str, Callable[[np.ndarray], bool]]


def rejects(test: Callable[..., Any], /, **options: Any) -> Callable[[np.ndarray], bool]:
    return lambda data: test(data, **options).p_value <= ALPHA


def rejects_pair(test: Callable[..., Any], /, **options: Any) -> Callable[[np.ndarray], bool]:
    return lambda data: test(data[:, 0], data[:, 1], **options).p_value <= ALPHA


def rejects_any(test: Callable[..., Any], /, **options: Any) -> Callable[[np.ndarray], bool]:
    return lambda data: test(data, **options)["adjusted_p_value"].min() <= ALPHA


def rejects_first_rival(test: PairTest, table: np.ndarray) -> bool:
    return stats.control_p_values(table, 0, test=test)[1] <= ALPHA


def accepts_a_statement(table: np.ndarray, **options: Any) -> bool:
    return bool(stats.joint_comparisons(table, draws=100, **options).accepted)


TABLES: Nulls = {
    "3 × 10": lambda rng: rng.normal(size=(10, 3)),
    "4 × 24": lambda rng: rng.normal(size=(24, 4)),
    "10 × 30": lambda rng: rng.normal(size=(30, 10)),
    "4 × 24, tied": lambda rng: rng.binomial(1, 0.3, size=(24, 4)),
    "4 × 24, one noisy": lambda rng: rng.normal(size=(24, 4)) * [4, 1, 1, 1],
}
ON_TABLES: Tests = {
    "paired_t": rejects_pair(stats.paired_t),
    "paired_t, relative": lambda table: rejects_pair(stats.paired_t, relative=True)(table + 100),
    "wilcoxon": rejects_pair(stats.wilcoxon),
    "wilcoxon, Demšar's z": rejects_pair(stats.wilcoxon, method="normal", tie_correction=False),
    "sign_test": rejects_pair(stats.sign_test),
    "sign_test, ties split": rejects_pair(stats.sign_test, ties="split"),
    "friedman": rejects(stats.friedman),
    "friedman, no tie correction": rejects(stats.friedman, tie_correction=False),
    "iman_davenport": rejects(stats.iman_davenport),
    "aligned_ranks": rejects(stats.aligned_ranks),
    "quade": rejects(stats.quade),
    "repeated_measures_anova": rejects(stats.repeated_measures_anova),
    "repeated_measures_anova, corrected": rejects(
        stats.repeated_measures_anova, sphericity_correction=True
    ),
    "page_trend": rejects(stats.page_trend),
    **{
        f"one pair, {test}": partial(rejects_first_rival, test)
        for test in get_args(PairTest)
        if test not in ("sign", "wilcoxon", "t")
    },
    "any pair, nemenyi": rejects_any(stats.nemenyi),
    "any pair, tukey": rejects_any(stats.tukey),
    "any pair, all_pairs": rejects_any(stats.all_pairs),
    "any pair, all_pairs with wilcoxon": rejects_any(stats.all_pairs, test="wilcoxon"),
    "any rival, bonferroni_dunn": rejects_any(stats.bonferroni_dunn, control=0),
    "any rival, dunnett": rejects_any(stats.dunnett, control=0),
    "any rival, multiple_sign_test, one-sided": rejects_any(
        stats.multiple_sign_test, control=0, alternative="less"
    ),
    "bayesian_friedman": lambda table: stats.bayesian_friedman(table).rejected,
    "bayesian_sign_test, one-sided": lambda t: stats.bayesian_sign_test(*t.T[:2]).a_is_better,
    "bayesian_sign_test, two-sided": lambda t: stats.bayesian_sign_test(*t.T[:2]).different,
    "any pair, joint_comparisons": accepts_a_statement,
    "any rival, joint_comparisons": partial(accepts_a_statement, control=0),
}


def control_family(rng: Rng, true: int, false: int = 0, shared: float = 1) -> np.ndarray:
    """The p-values of true nulls, then of clearly false ones. A shared control correlates them."""
    z = (rng.normal(size=true) - shared * rng.normal()) / math.hypot(1, shared)
    return np.concatenate([2 * special.ndtr(-abs(z)), np.zeros(false)])


def pair_family(rng: Rng, groups: list[int]) -> np.ndarray:
    """The p-values of all pairs, where algorithms of different groups clearly differ."""
    means = rng.normal(size=len(groups)) + 1000 * np.array(groups)
    a, b = np.triu_indices(len(groups), 1)
    return 2 * special.ndtr(-abs(means[a] - means[b]) / math.sqrt(2))


def rejects_a_true_null(method: Adjustment, p_values: np.ndarray) -> bool:
    return bool((stats.adjust(p_values, method)[p_values > 0] <= ALPHA).any())


FAMILIES: Nulls = {
    "10 independent": partial(control_family, true=10, shared=0),
    "10 with a control": partial(control_family, true=10),
    "the same, 5 false": partial(control_family, true=5, false=5),
}
ADJUSTMENTS: Tests = {
    method: partial(rejects_a_true_null, method)
    for method in ("bonferroni", "holm", "holland", "hochberg", "hommel", "rom", "finner", "li")
}
PAIR_FAMILIES: Nulls = {
    "5 equal algorithms": partial(pair_family, groups=[0] * 5),
    "equal groups of 3 and 2": partial(pair_family, groups=[0, 0, 0, 1, 1]),
}
PAIR_ADJUSTMENTS: Tests = {
    method: partial(rejects_a_true_null, method)
    for method in ("holm", "shaffer", "bergmann-hommel")
}


def fold_scores(rng: Rng, runs: int) -> np.ndarray:
    """10 data sets by 2 algorithms by 10 folds a run, correlated as the tests assume."""
    shared, own = rng.normal(size=(10, 2, 1)), rng.normal(size=(10, 2, 10 * runs))
    return math.sqrt(0.1) * shared + math.sqrt(0.9) * own


FOLDS: Nulls = {"1 run": partial(fold_scores, runs=1), "10 runs": partial(fold_scores, runs=10)}
ON_FOLDS: Tests = {
    "paired_t on folds (wrong)": lambda x: stats.paired_t(*x[0]).p_value <= ALPHA,
    "correlated_t": lambda x: stats.correlated_t(*x[0], folds=10).p_value <= ALPHA,
    "bayesian_correlated_t": lambda x: (
        stats.bayesian_correlated_t(*x[0], folds=10).probability > 1 - ALPHA
    ),
    "poisson_test": lambda x: (
        stats.poisson_test(x[:, 0], x[:, 1], folds=10).probability > 1 - ALPHA
    ),
}


def curves(rng: Rng, problems: int) -> np.ndarray:
    """Problems by 2 algorithms by 10 cut points: costs that fall by random steps."""
    return -rng.exponential(size=(problems, 2, 10)).cumsum(axis=2)


CURVES: Nulls = {f"{n} problems": partial(curves, problems=n) for n in (10, 25)}
ON_CURVES: Tests = {
    "page_convergence": rejects_pair(stats.page_convergence),
    "page_convergence, optimum": rejects_pair(stats.page_convergence, optimum=-8),
    "page_convergence, published": rejects_pair(stats.page_convergence, variance="published"),
}


def rejects_normality(test: Any, table: np.ndarray) -> bool:
    return stats.normality(table[:, 0], test=test).p_value <= ALPHA


SAMPLES: Nulls = {
    "20 values": lambda rng: rng.normal(size=(20, 4)),
    "100 values": lambda rng: rng.normal(size=(100, 4)),
}
NORMALITY_TESTS = (
    "shapiro-wilk",
    "dagostino-pearson",
    "kolmogorov-smirnov",
    "kolmogorov-smirnov-uncorrected",
)
CHECKS: Tests = {
    **{f"normality, {test}": partial(rejects_normality, test) for test in NORMALITY_TESTS},
    "levene": rejects(stats.levene),
    "levene, mean": rejects(stats.levene, center="mean"),
}

STUDIES = (
    (TABLES, ON_TABLES),
    (FAMILIES, ADJUSTMENTS),
    (PAIR_FAMILIES, PAIR_ADJUSTMENTS),
    (FOLDS, ON_FOLDS),
    (CURVES, ON_CURVES),
    (SAMPLES, CHECKS),
)


def print_rates(nulls: Nulls, tests: Tests, tables: int, seed: int) -> None:
    """Every test meets the same simulated data."""
    rng = np.random.default_rng(seed)
    columns = [[draw(rng) for _ in range(tables)] for draw in nulls.values()]
    print(f"\n| Test | {' | '.join(nulls)} |\n|---|{'---|' * len(nulls)}")
    for name, test in tests.items():
        rates = (f"{sum(map(test, column)) / tables:.3f}" for column in columns)
        print(f"| {name} | {' | '.join(rates)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=5000, help="simulated tables for each rate")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    error = math.sqrt(ALPHA * (1 - ALPHA) / arguments.tables)
    print(f"{arguments.tables} tables a cell; a rate of {ALPHA} has standard error {error:.4f}.")
    for nulls, tests in STUDIES:
        print_rates(nulls, tests, arguments.tables, arguments.seed)


if __name__ == "__main__":
    main()
