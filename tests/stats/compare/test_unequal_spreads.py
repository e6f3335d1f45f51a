"""The automatic choice finds no false differences where one algorithm is noisier than the rest."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats as scipy_stats

import stats
from stats._unpaired import unpaired_rows
from tests.stats.compare.tables import compare, noisy


def spread_out(size, spread):
    """A sample that is exactly symmetric about zero."""
    return spread * scipy_stats.norm.ppf((np.arange(size) + 0.5) / size)


@pytest.mark.parametrize(
    ("m", "n", "spread"), [(4, 25, 10), (7, 7, 50), (12, 40, 8), (40, 12, 8), (35, 35, 10)]
)
def test_unpaired_runs_keep_the_level_and_find_a_lead(m, n, spread):
    rng = np.random.default_rng(0)
    a, b = spread * rng.normal(size=(3000, m)), rng.normal(size=(3000, n))
    assert (unpaired_rows(a, b)[1] <= 0.05).mean() < 0.06
    z, p_values = unpaired_rows(a + 5 * spread / math.sqrt(m), b)
    assert ((p_values <= 0.05) & (z > 0)).mean() > 0.8


def test_rare_values_in_the_larger_sample_keep_the_level():
    a, b = (np.random.default_rng(size).binomial(1, 0.1, (2000, size)) for size in (30, 200))
    assert (unpaired_rows(a * 1.0, b * 1.0)[1] <= 0.05).mean() < 0.06


def test_large_samples_get_the_larger_p_value_of_scipys_two_tests():
    rng = np.random.default_rng(0)
    a, b = rng.normal(0.3, rng.uniform(0.2, 5, (20, 1)), (20, 30)), rng.normal(size=(20, 45))
    tests = (scipy_stats.brunnermunzel, scipy_stats.mannwhitneyu)
    expected = np.maximum(*(test(a.round(1), b.round(1), axis=1).pvalue for test in tests))
    assert unpaired_rows(a.round(1), b.round(1))[1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("a", "b", "differ"),
    [
        ([3] * 5, [3] * 5, False),
        ([3] * 5, [4] * 5, True),
        ([math.inf] * 5, [math.inf] * 5, False),
        ([math.inf] * 5, [1, 2, 3, 4, 5], True),
        ([1e299 * x for x in range(11, 16)], [1e299 * x for x in range(5)], True),
        ([9], list(range(-99, 0)), False),
    ],
)
def test_constant_failed_huge_and_single_runs(a, b, differ):
    assert (unpaired_rows(np.array([a], float), np.array([b], float))[1][0] <= 0.05) == differ


def test_a_few_noisy_runs_fool_only_the_test_that_is_asked_for():
    runs = {"noisy": pd.Series([0.5, 2, 4, 9, -7, 1, 13]), "steady": pd.Series(spread_out(40, 0.1))}
    table = pd.DataFrame(runs).rename_axis("run")
    automatic, named = compare(table), compare(table, method="mann-whitney")
    assert (automatic.method, automatic.pairs["better"][0]) == ("unpaired", None)
    assert named.pairs["better"][0] == "steady"
    assert [each.repeats.cells["mark"].max() for each in (automatic, named)] == ["=", "-"]


def test_weak_rivals_do_not_separate_a_noisy_algorithm_from_its_equal():
    table = noisy(60, [0, 5, 5, 5, 5, 5, 5])
    table.insert(0, "noisy", table["D"] + spread_out(60, 20))
    assert compare(table, control="noisy", method="friedman").pairs["better"][0] == "D"
    assert compare(table, control="noisy").pairs["better"][0] is None


def test_a_test_of_all_at_once_does_not_speak_where_pairs_are_judged_alone():
    result = compare(noisy(5, [0, 5, 10, 15]))
    assert result.omnibus["Friedman"].p_value < 0.01
    assert "not all alike" not in " ".join(result.answer)


def test_westfall_and_youngs_adjustment_follows_its_definition():
    table = noisy(7, [0, 1, 2.5, 4]).round()
    gaps = [table[a] - table[b] for a, b in itertools.combinations(table, 2)]

    def sizes(signs):
        return np.array([abs(stats.wilcoxon(signs * gap, 0 * gap).z) for gap in gaps])

    seen = sizes(1)
    flipped = np.array([sizes([1, *signs]) for signs in itertools.product([1, -1], repeat=6)])
    steps = np.array([(flipped[:, seen <= z].max(axis=1) >= z - 1e-9).mean() for z in seen])
    expected = [steps[seen >= z].max() for z in seen]
    assert compare(table).pairs["adjusted_p_value"].tolist() == pytest.approx(expected)


def test_a_small_table_shows_a_clear_order_that_holms_adjustment_cannot():
    table = noisy(8, [0, 9, 18, 27, 36, 45])
    assert compare(table).pairs["better"].notna().all()
    assert compare(table, adjust="holm").pairs["better"].isna().all()


def test_a_sweep_that_shows_nothing_is_explained():
    assert "even winning on all of them" in compare(noisy(7, [-9, *[0] * 7])).warnings[0]
