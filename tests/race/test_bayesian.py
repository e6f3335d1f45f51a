import numpy as np
import pytest

import racing
import stats
from racing._goals.rules import bayesian
from tests.scenes import field, noisy

PLAIN = {"cautious": False, "pacing": False}
WIN, LOSS, TIE = [0, 1], [1, 0], [1, 1]


def test_the_default_is_bayesian():
    result = racing.race(noisy, field(2, 5), range(9), budget=99, workers=0)
    assert result.eliminations[0].evidence["test"] == "joint Bayesian sign"


def test_a_win_needs_five_untied_blocks(decide):
    assert not decide(PLAIN, [WIN] * 4 + [TIE] * 10)
    assert decide(PLAIN, [WIN] * 5 + [TIE] * 10)[1].reason == "worse"


def test_caution_asks_for_a_bayes_factor_of_one_over_alpha(decide):
    assert not decide("bayesian", [WIN] * 6)
    evidence = decide("bayesian", [WIN] * 7)[1].evidence
    assert evidence["bayes_factor"] == pytest.approx(255 / 8)
    assert (evidence["wins"], evidence["losses"]) == (0, 7)
    assert decide({"alpha": 0.1}, [WIN] * 5)


def test_caution_keeps_a_narrow_loser_beside_a_clear_one(decide):
    table = [[0, 1, 2]] * 21 + [[1, 0, 2]] * 9
    assert set(decide(PLAIN, table)) == {1, 2}
    assert set(decide("bayesian", table)) == {2}


def test_it_does_not_wait_for_blocks_to_outnumber_candidates(decide):
    table = np.arange(30) + np.random.default_rng(0).random((8, 30))
    assert not stats.bayesian_friedman(table).applicable
    assert len(decide("bayesian", table)) == 29


def test_an_omnibus_test_that_applies_must_reject(decide):
    table = np.random.default_rng(2).random((400, 40, 4))
    held_back = [
        each
        for each in table
        if not stats.bayesian_friedman(each).rejected
        and stats.joint_comparisons(each, control=stats.mean_ranks(each).argmin()).accepted
    ]
    assert len(held_back) > 10
    assert not any(decide(PLAIN, each) for each in held_back)


def test_statements_are_accepted_jointly_and_not_one_by_one(decide):
    rng = np.random.default_rng(0)
    rivals = [rng.permutation([1] * 20 + [-1] * 10) for _ in range(39)]
    drops = decide(PLAIN, np.column_stack([np.zeros(30), *rivals]))
    assert 1 <= len(drops) <= 2  # each of the 39 alone has a posterior of 0.969
    assert all(drop.evidence["joint_probability"] > 0.95 for drop in drops.values())


def test_all_pairs_lets_others_than_the_leader_beat_a_candidate(decide):
    table = [[0, 2, 3, 1], [0, 1, 2, 3], [2, 0, 1, 3]] * 2
    table = np.column_stack([table, np.full((6, 4), 9)])
    assert 2 not in decide(PLAIN, table)
    assert decide(PLAIN | {"pairs": "all"}, table)[2].rival == "1"


def test_fields_too_large_for_all_pairs_are_compared_with_the_leader(decide):
    drops = decide({"pairs": "all"}, np.tile(np.arange(301), (7, 1)))
    assert len(drops) == 300


def test_likeness_is_sought_among_the_best_of_a_huge_field(decide, monkeypatch):
    monkeypatch.setattr(bayesian, "_MOST_FOR_LIKENESS", 3)
    assert set(decide("bayesian", np.zeros((30, 5)))) == {1, 2}


@pytest.mark.parametrize(("options", "blocks"), [({}, 29), ({"epsilon": 0.1}, 14)])
def test_duplicates_are_indistinguishable_after_enough_blocks(decide, options, blocks):
    assert not decide(options, [TIE] * (blocks - 1))
    drop = decide(options, [TIE] * blocks)[1]
    assert (drop.reason, drop.rival) == ("indistinguishable", "0")


def test_without_ties_likeness_takes_about_385_blocks(decide):
    assert not decide("bayesian", [WIN, LOSS] * 188)
    assert decide("bayesian", [WIN, LOSS] * 195)[1].reason == "indistinguishable"


def test_of_two_alike_the_worse_goes(decide):
    assert set(decide("bayesian", [TIE] * 60 + [LOSS])) == {0}


def test_every_pair_is_checked_for_likeness_whatever_the_omnibus_test_says(decide):
    table = np.random.default_rng(1).random((80, 3))[:, [0, 1, 2, 2]]
    table[:, 0] -= 0.02
    table[:2, 3] += [1, -1]
    omnibus = stats.bayesian_friedman(table)
    assert (omnibus.applicable, omnibus.rejected) == (True, False)
    ((loser, drop),) = decide("bayesian", table).items()
    assert {loser, int(drop.rival)} == {2, 3}


def test_an_epsilon_of_zero_turns_likeness_off(decide):
    assert not decide({"epsilon": 0}, [TIE] * 500)
