"""A budget that adds up a count of work."""

import random
import sys

import pytest

import racing
from tests.scenes import DropsNobody, cube, field, outcome_of, play_capped, work


def race(total, rng=None, target=work, **options):
    options = {"budget": {"total_cost": total}, "rule": DropsNobody()} | options
    return play_capped(racing.Race(field(3), range(10), **options), target, rng)


def test_the_race_ends_with_the_evaluation_that_reaches_the_limit():
    result = race(995, target=lambda config, instance, seed: 10 + seed % 2 / 100, validation=0)
    assert result.evaluation_count == 100
    assert result.stop_reason == "the budget of `total_cost` is spent"


@pytest.mark.parametrize("lookahead", [0, 2])
def test_it_ends_there_whatever_finished_first_and_is_stored_so(lookahead, tmp_path):
    expected = race(3e5, lookahead=lookahead)
    assert expected.evaluations.cost[:-1].sum() < 3e5 <= expected.evaluations.cost.sum()
    assert expected.verdict.block_count >= 2
    for order in range(3):
        out = tmp_path / str(order)
        assert outcome_of(race(3e5, random.Random(order), lookahead=lookahead, out=out)) == (
            outcome_of(expected)
        )
        assert outcome_of(racing.load(out)) == outcome_of(expected)


def test_a_tuning_ends_at_one_place_too():
    def tune(rng):
        run = racing.Tuning(cube(2), range(10), budget={"total_cost": 4e5}, lookahead=1)
        return outcome_of(play_capped(run, work, rng))

    assert tune(random.Random(0)) == tune(None)


def test_an_extension_runs_nothing_again_that_finished_beyond_the_cut(tmp_path):
    calls = []

    def target(config, instance, seed):
        calls.append((config["level"], seed))
        return 10 + seed % 2 / 100

    class LastFirst:
        def randrange(self, count):
            return count - 1

    options = {"target": target, "validation": 0, "out": tmp_path, "width": 30}
    assert (race(95, LastFirst(), **options).evaluation_count, len(calls)) == (10, 30)
    extended = race(595, **options)
    assert extended.evaluation_count == len(calls) == len(set(calls)) == 60
    assert outcome_of(racing.load(tmp_path)) == outcome_of(extended)


def test_test_instances_come_on_top():
    table = race(1e5, test_instances=range(10, 20)).evaluations
    raced = table.query("stage == 'race'").cost
    assert raced[:-1].sum() < 1e5 <= raced.sum()
    assert (table.stage == "validation").sum() == 100


def test_a_time_out_is_charged_its_work_and_not_its_price():
    par = {"bound": 10, "factor": 10}
    options = {"par": par, "validation": 0, "target": lambda c, i, seed: 10 if seed % 2 else 9.99}
    assert race(295, **options).evaluation_count == 30


def test_the_largest_float_spends_the_budget_and_breaks_nothing():
    budget = {"total_cost": 100}
    result = racing.race(lambda *_: sys.float_info.max, field(1), [0], budget=budget, workers=0)
    assert (result.evaluation_count, result.finished) == (1, True)


def test_costs_of_zero_are_an_error_and_not_an_endless_run():
    with pytest.raises(racing.RunError, match="`total_cost` would never be spent"):
        race(10, target=lambda config, instance, seed: -seed)
