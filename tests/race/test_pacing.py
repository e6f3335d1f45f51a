import numpy as np
import pytest

import stats

TABLE = np.random.default_rng(0).random((6, 20))


@pytest.fixture
def kept(decide):
    def call(left, table=TABLE, rule="bayesian", **fields):
        drops = decide(rule, table, budget=table.size + left, **fields)
        assert {drop.reason for drop in drops.values()} <= {"budget"}
        return [column for column in range(table.shape[1]) if column not in drops]

    return call


def test_less_budget_keeps_fewer_but_at_least_two(kept):
    counts = [len(kept(left)) for left in (2, 30, 100, 400, 5000)]
    assert counts == sorted(set(counts))
    assert (counts[0], counts[-1]) == (2, 20)


def test_the_worst_ranks_go_and_say_why(decide):
    drops, ranks = decide("bayesian", TABLE, budget=220), stats.mean_ranks(TABLE)
    assert ranks[list(drops)].min() >= np.delete(ranks, list(drops)).max()
    last = drops[int(ranks.argmax())]
    assert last.rival == str(ranks.argmin())
    assert last.evidence == {"place": 20, "kept": 20 - len(drops), "evaluations_left": 100}


@pytest.mark.parametrize("left", [-5, 0, 1])
def test_nobody_goes_when_it_would_buy_nothing(kept, left):
    assert len(kept(left)) == 20


def test_a_small_final_is_not_paced(kept):
    assert len(kept(10, TABLE[:, :6])) == 6
    assert len(kept(10, TABLE[:, :6], entrant_count=7)) < 6


def test_blocks_that_do_not_exist_need_no_budget(kept):
    assert len(kept(80, _block_limit=10)) == 20
    assert len(kept(40, _block_limit=10)) > len(kept(40))


def test_blocks_that_are_paid_for_need_no_budget(kept):
    assert len(kept(50, _planned_blocks=(30,) * 20)) > len(kept(50))


@pytest.mark.parametrize("rule", [{"pacing": False}, "anytime"])
def test_without_pacing_the_budget_drops_nobody(kept, rule):
    assert len(kept(10, rule=rule)) == 20
