"""Races by several metrics."""

import random

import pytest

import racing
from tests.front.scenes import BOTH, alike, grid, names, play, trade, truth
from tests.scenes import outcome_of

TRUE_FRONT = ["x0w0", "x1w0", "x2w0", "x3w0"]


def race(target=trade, candidates=None, instances=range(40), **options):
    options = {"budget": 600, "objectives": BOTH, "workers": 0} | options
    return racing.race(target, candidates or grid(), instances, **options)


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_a_concave_front_and_stops_once_that_is_shown(seed):
    result = race(seed=seed)
    assert names(result) == TRUE_FRONT
    assert result.stop_reason.startswith("every survivor is shown to be on the front")
    assert result.evaluation_count < 300
    assert len(result.eliminations) == 8
    for each in result.eliminations:
        own, rival = (truth(grid()[name]) for name in (each.candidate, each.rival))
        assert each.reason == "dominated"
        assert all(rival[metric] < own[metric] for metric in BOTH)


@pytest.mark.parametrize(
    ("change", "direction"),
    [
        (lambda time, instance: time * 1e-12, "minimize"),
        (lambda time, instance: -time, "maximize"),
        (lambda time, instance: 1 / time, "maximize"),
        (lambda time, instance: time - 1e6 * 1000 ** (instance % 10 / 9), "minimize"),
    ],
    ids=["another unit", "negated", "a speed", "of either sign"],
)
def test_the_form_of_a_metric_does_not_change_the_front(change, direction):
    def changed(config, instance, seed):
        metrics = trade(config, instance, seed)
        return metrics | {"time": change(metrics["time"], instance)}

    assert names(race(changed, objectives=BOTH | {"time": direction})) == TRUE_FRONT


def test_a_few_large_instances_decide_only_under_t_race():
    def target(config, instance, seed):
        usual, large = config["sizes"]
        return {"size": large if instance == 0 else usual, "time": 1.0}

    field = {"usually": {"sizes": (1, 1000)}, "in total": {"sizes": (2, 500)}}
    options = {"instances": range(8), "deterministic": True, "candidates": field}
    assert names(race(target, rule={"first_test": 8}, **options)) == ["usually"]
    assert names(race(target, rule={"name": "t-race", "first_test": 8}, **options)) == ["in total"]


def test_drops_for_the_budget_say_so_and_come_back_when_it_is_raised(tmp_path):
    def loud(config, instance, seed):
        return trade(config, instance, seed, noise=0.5)

    options = {"candidates": grid(10, (0.3, 0.5, 0.7, 1.0)), "validation": 0, "out": tmp_path}
    first = race(loud, budget=100, **options)
    assert first.evaluation_count <= 100
    assert {each.reason for each in first.eliminations if each.blocks < 5} == {"budget"}
    second = race(loud, budget=500, **options)
    blocks = {each.candidate: each.blocks for each in first.eliminations}
    later = second.standings.set_index("candidate")["blocks"]
    assert all(later[name] > count for name, count in blocks.items())


def test_an_objective_that_is_only_noise_does_not_pull_the_winner_away():
    def target(config, instance, seed):
        rng = random.Random(f"{config} {seed}")
        return {"size": config["level"] + rng.gauss(0, 0.1), "time": rng.gauss(10, 1)}

    field = {f"l{level}": {"level": level} for level in range(1, 13)}
    assert [names(race(target, field, budget=200, seed=seed)) for seed in range(4)] == [["l1"]] * 4


def test_copies_and_configs_that_fail_are_not_on_the_front():
    def target(config, instance, seed):
        return {"size": 0.0} if config.get("broken") else truth(config)

    field = grid(2, [0.3]) | {"copy": {"x": 0.0, "waste": 0.3}, "broken": {"broken": True}}
    result = race(target, field)
    assert names(result) == ["x0w0", "x1w0"]
    reasons = {each.candidate: each.reason for each in result.eliminations}
    assert reasons == {"broken": "dominated", "copy": "indistinguishable"}
    assert "`time` is missing" in result.warnings[0]


def test_a_seed_that_moves_only_the_second_metric_is_not_taken_for_ignored():
    def target(config, instance, seed):
        return alike(config, instance, seed) | {"size": truth(config)["size"] + instance}

    result = race(target, instances=range(2))
    assert not result.warnings
    assert result.verdict.fresh_data == "new seeds"


def test_four_objectives():
    def corners(config, instance, seed):
        rng = random.Random(f"{config} {seed}")
        return {name: 2 - (name == config["good at"]) + rng.gauss(0, 0.05) for name in "abcd"}

    def or_worse(config, instance, seed):
        extra = config["good at"] == "nothing"
        return {name: each + extra for name, each in corners(config, instance, seed).items()}

    field = {name: {"good at": name} for name in [*"abcd", "nothing"]}
    result = race(or_worse, field, objectives=dict.fromkeys("abcd", "minimize"))
    assert sorted(names(result)) == [*"abcd"]


def test_the_order_in_which_work_ends_has_no_effect():
    def outcome(rng):
        options = {"budget": 200, "objectives": BOTH, "constraints": "size <= 150", "lookahead": 2}
        return outcome_of(play(racing.Race(grid(), range(40), **options), trade, rng))

    assert outcome(None) == outcome(random.Random(1))


def test_eager_finds_the_same_front():
    run = racing.Race(grid(), range(40), budget=600, objectives=BOTH, schedule="eager")
    assert names(play(run, trade, random.Random(1))) == TRUE_FRONT


@pytest.mark.parametrize("offset", [0, -1e7], ids=["positive", "of either sign"])
def test_a_huge_number_for_no_solution_does_not_hide_the_other_differences(offset):
    def target(config, instance, seed):
        metrics = alike(config, instance, seed)
        if config["waste"] == 2:
            return dict.fromkeys(BOTH, 1.7e308)
        return metrics | {"time": metrics["time"] + offset * (instance % 2)}

    assert names(race(target, grid() | {"lost": {"x": 0, "waste": 2}})) == TRUE_FRONT
