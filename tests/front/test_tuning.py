"""Tunings for a front."""

import math
import random

import pytest

import racing
from tests.front.scenes import BOTH, SPACE, area, grid, names, play, share_of_the_front, trade
from tests.scenes import cube, outcome_of

OPTIONS = {"budget": 120, "objectives": BOTH}


def tuning(**options):
    return racing.Tuning(SPACE, range(40), **OPTIONS | options)


@pytest.mark.parametrize("schedule", ["rounds", "eager"])
def test_it_spreads_over_a_concave_front_whatever_the_scales(schedule):
    result = play(tuning(budget=200, validation=0, schedule=schedule), trade, random.Random(0))
    places = sorted(each.config["x"] for each in result.front)
    assert places[0] < 0.1 and places[-1] > 0.9
    assert sum(0.3 < each < 0.85 for each in places) >= 3
    assert share_of_the_front(result.front) > 0.8
    assert result.evaluation_count <= 200


def test_zdt2_without_noise():
    """Zitzler, Deb and Thiele (2000). Its front is f2 = 1 - f1 ** 2, and reaches 0 in both."""

    def zdt2(config, instance, seed):
        first, *rest = config.values()
        g = 1 + 9 * sum(rest) / len(rest)
        return {"size": first, "time": g * (1 - (first / g) ** 2)}

    options = OPTIONS | {"budget": 150, "deterministic": True, "workers": 0}
    front = racing.tune(zdt2, cube(3), [0], **options).front
    assert all(each.costs == zdt2(each.config, 0, 0) for each in front)
    assert area([(*each.costs.values(),) for each in front], (1.1, 1.1)) > 0.85 * (1.21 - 2 / 3)


def test_any_order_and_an_interruption_give_the_same_answer(tmp_path):
    options = {"constraints": "size <= 200", "lookahead": 1}
    expected = outcome_of(play(tuning(**options), trade))
    for seed, count in enumerate((30, 35, 30, math.inf)):
        with tuning(out=tmp_path, **options) as run:
            result = play(run, trade, random.Random(seed), stop_after=count)
    assert outcome_of(result) == expected
    assert racing.load(tmp_path).front == result.front


def test_a_larger_budget_extends_it_and_allows_a_larger_front(tmp_path):
    first = play(tuning(out=tmp_path), trade)
    second = play(tuning(out=tmp_path, budget=300), trade)
    assert first.evaluation_count <= 120 < second.evaluation_count <= 300
    assert len(first.front) == 3 < len(second.front)
    assert all(each.intervals["size"] for each in second.front)


def test_a_callback_sees_the_front_so_far_and_can_end_the_search():
    seen = []

    def enough(result):
        seen.append(names(result))
        return result.evaluation_count >= 50

    options = OPTIONS | {"budget": 200, "workers": 0, "callback": enough}
    result = racing.tune(trade, SPACE, range(40), **options)
    assert all(len(each) > 1 for each in seen)
    assert result.best.name in names(result)
    assert result.evaluation_count < 120
    assert result.verdict.block_count >= 5


def test_a_budget_of_seconds_leaves_enough_to_measure_the_front_again():
    def timed(config, instance, seed):
        return trade(config, instance, seed) | {"seconds": 1.0}

    result = play(tuning(budget={"target_seconds": 200}), timed)
    assert result.evaluation_count <= 202
    assert len(result.front) >= 5
    assert result.verdict.block_count >= 4


def test_configs_that_fail_stay_off_the_front():
    def target(config, instance, seed):
        return trade(config, instance, seed) if config["x"] < 0.7 else {"size": 0, "time": math.nan}

    result = play(tuning(validation=0), target)
    assert 0.5 < max(each.config["x"] for each in result.front) < 0.7


def test_a_huge_number_for_no_solution_does_not_wreck_the_search():
    def target(config, instance, seed):
        return trade(config, instance, seed) | ({"size": 1e300} if config["x"] > 0.9 else {})

    result = play(tuning(budget=150, validation=0), target)
    assert (
        sum(
            each.config["x"] < 0.8 and abs(each.config["waste"] - 0.3) < 0.15
            for each in result.front
        )
        >= 3
    )


def test_a_single_long_choice_is_raced_whole():
    def target(config, instance, seed):
        return trade(grid(10)[config["preset"]], instance, seed)

    space = {"preset": {"choices": [*grid(10)]}}
    result = racing.tune(target, space, range(40), **OPTIONS, validation=0, workers=0)
    assert result.evaluations.query("round == 1").candidate.nunique() == 30
    assert sum(each.config["preset"].endswith("w0") for each in result.front) >= 8
