"""What every function promises: a right answer or a clear error, and cheap imports."""

import subprocess
import sys
from dataclasses import astuple, is_dataclass
from functools import partial
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import stats
from stats._posthoc import PairTest

TABLE = np.array([[1.0, 2, 3], [2, 1, 4], [1, 5, 2]])
A, B = TABLE.T[:2]


def on_two_columns(test, **options):
    return lambda table: test(*np.asarray(table).T[:2], **options)


ON_RANKS = [
    stats.ranks,
    stats.mean_ranks,
    stats.friedman,
    stats.iman_davenport,
    stats.aligned_ranks,
    stats.quade,
    stats.nemenyi,
    stats.page_trend,
    stats.bayesian_friedman,
    stats.joint_comparisons,
    stats.indistinguishability,
    partial(stats.multiple_sign_test, control=0),
    *(partial(stats.all_pairs, test=t) for t in get_args(PairTest) if t not in ("t", "exact")),
]
ON_SCORES = [
    stats.repeated_measures_anova,
    stats.tukey,
    stats.levene,
    partial(stats.dunnett, control=0),
    partial(stats.all_pairs, test="t"),
]


def tables(*values):
    shapes = st.tuples(st.integers(3, 7), st.integers(2, 4))
    return arrays(float, shapes, elements=st.sampled_from(values))


def has_nan(result):
    if is_dataclass(result):
        return has_nan(astuple(result))
    if isinstance(result, tuple):
        return any(map(has_nan, result))
    return bool(np.any(result != result))


@given(tables(-np.inf, -1.7e308, 0, 1e-300, 0.1, 0.3, 1, 1.7e308, np.inf))
def test_tests_on_ranks_and_signs_never_give_nan(table):
    pair_tests = map(on_two_columns, [stats.wilcoxon, stats.sign_test, stats.bayesian_sign_test])
    curves = [lambda t: stats.page_convergence(t, t[::-1], optimum=0)]
    for test in [*ON_RANKS, *pair_tests, *curves, partial(stats.all_pairs, test="exact")]:
        assert not has_nan(test(table)), test


@given(tables(-1e300, 0, 1e-300, 0.1, 0.3, 0.1 + 0.2, 1, 1e300))
def test_tests_on_finite_scores_never_give_nan(table):
    for test in [
        *ON_SCORES,
        stats.contrast_estimation,
        partial(stats.repeated_measures_anova, sphericity_correction=True),
        on_two_columns(stats.paired_t, relative=True),
        on_two_columns(stats.correlated_t, folds=3),
        on_two_columns(stats.bayesian_correlated_t, folds=3),
        lambda t: stats.histogram(t[:, 0]),
        lambda t: stats.qq_points(t[:, 0]),
    ]:
        assert not has_nan(test(table)), test


@pytest.mark.parametrize("test", [*ON_RANKS, *ON_SCORES, stats.contrast_estimation])
def test_a_missing_cell_is_named(test):
    table = pd.DataFrame(TABLE, index=["p", "q", "r"], columns=["x", "y", "z"], dtype="Float64")
    table.loc["q", "z"] = pd.NA
    with pytest.raises(ValueError, match="algorithm 'z' on problem 'q'"):
        test(table)


@pytest.mark.parametrize("test", ON_SCORES)
def test_tests_on_means_refuse_an_infinite_score(test):
    with pytest.raises(ValueError, match="column 1 in row 2 is infinite"):
        test(np.where(TABLE == 5, np.inf, TABLE))


def test_no_function_changes_its_input():
    table = TABLE.copy()
    for test in [*ON_RANKS, *ON_SCORES]:
        test(table)
    assert (table == TABLE).all()


def test_an_algorithm_may_share_its_name_with_a_dataframe_method():
    assert stats.friedman(pd.DataFrame(TABLE, columns=["mask", "iloc", "index"])) == stats.friedman(
        TABLE
    )


BAD_CALLS = {
    "a row for each problem": lambda: stats.friedman([1, 2, 3]),
    "at least 2 algorithms": lambda: stats.friedman(TABLE[:, :1]),
    "at least 2 problems": lambda: stats.friedman(TABLE[:1]),
    "numbers only": lambda: stats.friedman([[1, 2], [3]]),
    "to the index": lambda: stats.friedman(pd.DataFrame({"problem": ["p", "q"], "x": [1, 2]})),
    "no score for column 1 in row 2": lambda: stats.friedman(np.ma.masked_equal(TABLE, 5)),
    "named 'x'": lambda: stats.all_pairs(pd.DataFrame(TABLE, columns=["x", "x", "y"])),
    "direction must be one of": lambda: stats.ranks(TABLE, direction="max"),
    "alternative must be one of": lambda: stats.paired_t(A, B, alternative="lower"),
    "test must be one of": lambda: stats.all_pairs(TABLE, test="dunn"),
    "adjustment must be one of": lambda: stats.adjust([0.1], "fdr"),
    "alpha must be above 0": lambda: stats.bayesian_friedman(TABLE, alpha=5),
    "Choose from 0, 1, 2": lambda: stats.against_control(TABLE, "best"),
    "is for all pairs": lambda: stats.against_control(TABLE, 0, adjust="shaffer"),
    "pairs of k algorithms, got 2": lambda: stats.adjust([0.1, 0.2], "shaffer"),
    "between 0 and 1, got 1.5": lambda: stats.adjust([0.1, 1.5], "holm"),
    "missing value at position 1": lambda: stats.adjust([0.1, np.nan], "holm"),
    "must be paired": lambda: stats.wilcoxon(A, B[1:]),
    "different orders": lambda: stats.sign_test(pd.Series(A), pd.Series(B)[::-1]),
    "from -4 to 4": lambda: stats.exact_rank_sum_p(5, 3, 2),
    "k must be a whole number": lambda: stats.exact_rank_sum_p(1, 2.5, 2),
    "already covers": lambda: stats.critical_rank_sum_difference(
        3, 9, method="range", comparisons=3
    ),
    "either folds": lambda: stats.correlated_t(A, B),
    "Data set 1: a and b must be paired": lambda: stats.poisson_test([A, A], [B, B[1:]], folds=3),
    "variance_factor > 0": lambda: stats.NormalGamma(variance_factor=0),
    "no density": lambda: stats.bayesian_correlated_t(A, A, folds=3).density([0]),
    "constant": lambda: stats.normality([0.1] * 9),
    "is not finite": lambda: stats.contrast_estimation([[1, np.inf]] * 3),
    "one shape": lambda: stats.page_convergence(TABLE, TABLE[1:]),
    '15 algorithms.*Use "shaffer"': lambda: stats.adjust(np.zeros(120), "bergmann-hommel"),
    '500 algorithms.*Use "holm"': lambda: stats.all_pairs(np.zeros((2, 501)), adjust="shaffer"),
    'Use "hochberg"': lambda: stats.adjust(np.zeros(20_001), "hommel"),
    'Use "rom"': lambda: stats.adjust(np.zeros(201), "rom-inverted"),
    "Use against_control.$": lambda: stats.all_pairs(np.zeros((2, 2001))),
    "Pass a control": lambda: stats.joint_comparisons(np.zeros((2, 301))),
    "up to 5,000 algorithms": lambda: stats.indistinguishability(np.zeros((2, 5001))),
    "up to 500 problems": lambda: stats.multiple_sign_critical(3, 501),
    "Use the normal approximation": lambda: stats.exact_rank_sum_p(1, 10**6, 10**6),
    'Use method="normal"': lambda: stats.wilcoxon(np.ones(1001), np.zeros(1001), method="exact"),
    "dagostino-pearson": lambda: stats.normality(np.arange(5001)),
}


@pytest.mark.parametrize("message", BAD_CALLS)
def test_bad_input_gets_a_message_that_names_the_cause(message):
    with pytest.raises(ValueError, match=message):
        BAD_CALLS[message]()


def test_what_races_call_loads_neither_pandas_nor_scipy_stats():
    script = """
import sys, typing, numpy, stats
from stats._posthoc import PairTest
table = numpy.random.default_rng(0).normal(size=(60, 40)) + numpy.linspace(0, 1, 40)
for test in (stats.ranks, stats.friedman, stats.iman_davenport, stats.aligned_ranks, stats.quade,
             stats.bayesian_friedman, stats.joint_comparisons, stats.indistinguishability):
    test(table)
for test in (stats.paired_t, stats.wilcoxon, stats.sign_test):
    test(*table.T[:2])
for name in typing.get_args(PairTest):
    stats.adjust(stats.control_p_values(table, 0, test=name), "hommel")
print([name for name in ("pandas", "scipy.stats", "racing") if name in sys.modules])
"""
    root = Path(stats.__file__).parents[1]
    output = subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True)
    assert output.strip() == "[]"
