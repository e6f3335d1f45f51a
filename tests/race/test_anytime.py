import numpy as np
import pytest

WIN, LOSS, TIE = [0, 1], [1, 0], [1, 1]


def test_seven_straight_wins_decide_between_two_whatever_the_ties(decide):
    assert not decide("anytime", [WIN] * 6 + [TIE] * 99)
    drop = decide("anytime", [WIN] * 7 + [TIE] * 99)[1]
    assert (drop.reason, drop.rival) == ("worse", "0")
    assert drop.evidence["e_value"] == pytest.approx(255 / 8)


def test_rivals_that_have_left_still_count(decide):
    assert not decide("anytime", [WIN] * 11, entrant_count=30)
    assert decide("anytime", [WIN] * 12, entrant_count=30)


def test_the_evidence_of_several_rivals_adds_up(decide):
    assert set(decide("anytime", [[0, 0, 0, 1]] * 7)) == {3}
    assert not decide("anytime", [[0, 1, 1, 1]] * 7)


def test_a_candidate_that_beats_each_rival_stays_though_another_has_the_best_mean_rank(decide):
    drops = decide("anytime", ([[0, 1, 2, 3]] * 3 + [[3, 0, 1, 2]] * 2) * 100)
    assert set(drops) == {1, 2, 3}


@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_looking_after_every_block_drops_an_equal_rival_less_often_than_alpha(decide, alpha):
    """The exact chance over 40 blocks, by following every count of wins."""
    chances, dropped = np.array([1.0]), 0.0
    for blocks in range(1, 41):
        chances = np.convolve(chances, [0.5, 0.5])
        for wins in range(blocks // 2 + 1, blocks + 1):
            table = [WIN] * wins + [LOSS] * (blocks - wins)
            if chances[wins] and decide({"name": "anytime", "alpha": alpha}, table):
                dropped += chances[wins]
                chances[wins] = 0
    assert alpha / 4 < dropped <= alpha


def test_a_field_larger_than_the_rivals_consulted_loses_all_its_losers(decide):
    assert len(decide("anytime", np.tile(np.arange(40), (14, 1)))) == 39
