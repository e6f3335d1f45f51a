import numpy as np
import pytest
from scipy import stats as scipy_stats

import stats

F_RACES = ["f-race", "f-race-sign", "f-race-mean-rank"]
TABLE = np.array([0.5, 0, 1, 1.5, 0.1]) + np.random.default_rng(3).standard_normal((20, 5))
RANKS = scipy_stats.rankdata(TABLE, axis=1)
LEADER = int(RANKS.mean(axis=0).argmin())
GAPS = RANKS.sum(axis=0) - RANKS.sum(axis=0)[LEADER]


def check(drops, p_values):
    expected = {column: p for column, p in enumerate(p_values) if p < 0.05}
    assert 0 < len(expected) < 4
    assert {each: drop.evidence["p_value"] for each, drop in drops.items()} == pytest.approx(
        expected
    )
    assert {drop.rival for drop in drops.values()} == {str(LEADER)}


def test_sign_tests_are_one_sided_and_uncorrected(decide):
    wins = (TABLE[:, [LEADER]] < TABLE).sum(axis=0)
    check(decide("f-race-sign", TABLE), scipy_stats.binom.sf(wins - 1, 20, 0.5))


def test_mean_rank_tests_are_one_sided_and_uncorrected(decide):
    check(decide("f-race-mean-rank", TABLE), scipy_stats.norm.sf(GAPS / (20 * 5 * 6 / 6) ** 0.5))


def test_exact_takes_the_exact_law_of_rank_sums(decide):
    halves = [stats.exact_rank_sum_p(gap, 5, 20) / 2 for gap in GAPS]
    check(decide({"name": "f-race-mean-rank", "exact": True}, TABLE), halves)


def test_conovers_test_is_two_sided(decide):
    variance = 2 * (20 * (RANKS**2).sum() - (RANKS.sum(axis=0) ** 2).sum()) / (19 * 4)
    check(decide("f-race", TABLE), 2 * scipy_stats.t.sf(GAPS / variance**0.5, 19 * 4))


def test_wilcoxons_test_decides_between_two(decide):
    drop = decide("f-race", TABLE[:, [3, 1]])[0]
    expected = scipy_stats.wilcoxon(TABLE[:, 3], TABLE[:, 1]).pvalue
    assert drop.evidence == {"test": "wilcoxon", "p_value": pytest.approx(expected)}


@pytest.mark.parametrize("rule", F_RACES)
def test_nobody_goes_unless_the_omnibus_test_rejects(decide, rule):
    tables = np.random.default_rng(0).random((100, 20, 6))
    dropping = [table for table in tables if decide(rule, table)]
    assert dropping
    assert all(stats.friedman(table).p_value < 0.05 for table in dropping)


@pytest.mark.parametrize("rule", F_RACES)
@pytest.mark.parametrize(
    ("omnibus", "test"),
    [
        ("friedman", stats.friedman),
        ("iman-davenport", stats.iman_davenport),
        ("aligned", stats.aligned_ranks),
        ("quade", stats.quade),
    ],
)
def test_the_omnibus_test_can_be_chosen(decide, rule, omnibus, test):
    drop = decide({"name": rule, "omnibus": omnibus}, TABLE)[3]
    assert drop.evidence["omnibus_p_value"] == test(TABLE).p_value


@pytest.mark.parametrize("rule", F_RACES)
def test_adjustment_is_over_the_leaders_rivals(decide, rule):
    raw, adjusted = decide(rule, TABLE), decide({"name": rule, "adjust": "bonferroni"}, TABLE)
    assert adjusted[3].evidence["p_value"] == pytest.approx(4 * raw[3].evidence["p_value"])
    assert set(adjusted) == {
        each for each, drop in raw.items() if drop.evidence["p_value"] < 0.0125
    }
