import contextlib
import random

import numpy as np
import pytest

import racing
from tests.scenes import bowl, cube


def tune(target, parameters, instances=range(10), **options):
    return racing.tune(target, parameters, instances, workers=0, **{"validation": 0} | options)


def distance(result):
    return sum((value - 0.3) ** 2 for value in result.best.config.values()) ** 0.5


def test_the_model_finds_a_better_config_than_sampling_and_both_beat_the_start():
    found = {
        search: np.mean(
            [distance(tune(bowl, cube(8), budget=300, search=search, seed=s)) for s in range(3)]
        )
        for search in ("model", "sampling")
    }
    assert found["model"] < 0.25
    assert (
        found["model"] < found["sampling"] < 0.55
    )  # the best of 150 random configs is about 0.5 away


def test_a_tuning_starts_wide_screens_and_ends_in_a_race_that_the_model_settles():
    result = tune(bowl, cube(4), budget=400)
    table = result.evaluations
    assert set(table.query("round == 1").groupby("candidate").size()) == {1}
    assert table.groupby("candidate").size().median() == 1
    assert table.query("round < 5").seed.nunique() * 2 < table.seed.nunique()
    assert table.query("stage == 'final'").candidate.nunique() <= 6
    assert {each.reason for each in result.eliminations} >= {"screened"}
    assert result.criterion == "the model's posterior mean score"
    assert result.evaluation_count >= 388
    assert not table.duplicated(["seed", *(f"config.x{axis}" for axis in range(4))]).any()


def test_40_parameters_and_a_budget_of_50_get_a_smaller_plan():
    result = tune(bowl, cube(40), budget=50, validation=None)
    assert result.finished
    assert 45 <= result.evaluation_count <= 50


def test_a_budget_too_small_for_any_search_states_the_minimum_before_any_call():
    with pytest.raises(racing.InputError, match="The minimum is 10"):
        tune(pytest.fail, cube(40), budget=9)


def test_a_space_of_200_parameters_works():
    def five_matter(config, instance, seed):
        return bowl({name: config[name] for name in cube(5)}, instance, seed)

    result = tune(five_matter, cube(200), budget=400)
    first_round = result.evaluations.query("round == 1").cost
    assert five_matter(result.best.config, 0, 0) < first_round.quantile(0.2)


SIX = {"a": {"choices": ["x", "y"]}, "n": {"range": [1, 3], "type": "int"}}


def test_six_configs_are_all_raced_over_seeds():
    result = tune(
        lambda c, i, s: c["n"] + random.Random(f"{c} {s}").gauss(0, 1), SIX, [0], budget=300
    )
    table = result.evaluations
    assert set(table.stage) == {"race"}
    assert len(table.groupby(["config.a", "config.n"])) == table.candidate.nunique() == 6
    assert table.groupby("candidate").seed.nunique().min() >= 5
    assert result.best.config["n"] == 1


@pytest.mark.parametrize("instances", [1, 4])
@pytest.mark.parametrize("parameters", [SIX, cube(2)], ids=["six", "endless"])
def test_a_deterministic_target_is_never_run_twice_on_one_instance(parameters, instances):
    calls = []

    def target(config, instance, seed):
        calls.append((repr(config), instance))
        return bowl(config, instance, 0)

    result = tune(target, parameters, range(instances), budget=120, deterministic=True)
    assert len(set(calls)) == len(calls)
    assert len(calls) == 6 * instances if parameters is SIX else distance(result) < 0.2


@pytest.mark.parametrize("size", [4, 5])
def test_budgets_from_100_to_260_end_with_a_result_on_a_small_space(size):
    parameters = {name: {"range": [1, size], "type": "int"} for name in "ab"}

    def target(config, instance, seed):
        return config["a"] + config["b"] + random.Random(f"{config} {seed}").gauss(0, 1)

    for budget in range(100 + size % 2, 261, 7):
        result = tune(target, parameters, budget=budget, validation=None, seed=budget)
        assert result.finished
        assert result.evaluation_count <= budget
        assert sum(result.best.config.values()) <= 4


def test_rounds_of_a_wide_tuning_are_filled():
    table = tune(bowl, cube(6), budget=700, width=64, lookahead=1).evaluations
    sizes = table.query("stage == 'search' and round < 9").groupby("round").size()
    assert (sizes >= 64).all()


@pytest.mark.parametrize("rule", ["f-race", "t-race"])
def test_the_search_learns_to_avoid_configs_that_fail(rule):
    def target(config, instance, seed):
        return None if config["x0"] > 0.45 else bowl(config, instance, seed)

    result = tune(target, cube(3), budget=300, rule=rule)
    assert distance(result) < 0.25
    assert (result.evaluations.status[100:] != "ok").mean() < 0.25


@pytest.mark.parametrize(("rule", "risky"), [("f-race", True), ("t-race", False)])
def test_under_t_race_the_search_follows_the_mean_and_not_the_usual_case(rule, risky):
    def target(config, instance, seed):
        disaster = 300 * config["x0"] * (instance == 0)
        return disaster - config["x0"] + bowl({"x1": config["x1"]}, instance, seed)

    result = tune(target, cube(2), budget=500, rule=rule)
    assert (result.best.config["x0"] > 0.5) == risky


def test_instance_scales_over_decades_and_outliers_do_not_mislead_the_search():
    def target(config, instance, seed):
        outlier = 1e6 * (random.Random(f"{config} {seed}").random() < 0.05)
        return 10.0**instance * (1 + bowl(config, instance, seed) + outlier)

    assert distance(tune(target, cube(4), budget=400)) < 0.2


def test_a_branch_that_is_the_worst_until_it_is_tuned_gets_its_chance():
    own = {name: each | {"when": "branch == 'fussy'"} for name, each in cube(3).items()}
    parameters = {"branch": {"choices": ["fussy", "plain", "other"]}, "y": cube(1)["x0"], **own}

    def target(config, instance, seed):
        return 3 * bowl(config, instance, seed) + 0.3 * (config["branch"] != "fussy")

    results = [tune(target, parameters, budget=150, seed=seed) for seed in range(5)]
    assert sum(each.best.config["branch"] == "fussy" for each in results) >= 4


def test_a_target_that_always_gives_the_same_cost_ends_with_a_result():
    assert tune(lambda *_: 1.0, cube(3), budget=150).finished


def test_maximizing_climbs():
    assert distance(tune(lambda *a: -bowl(*a), cube(3), budget=200, direction="maximize")) < 0.2


def test_a_users_candidates_enter_the_first_round_under_their_names():
    candidates = {"mine": {"x0": 0.3, "x1": 0.3}, "c3": {"x0": 1.0, "x1": 1.0}}
    table = tune(bowl, cube(2), budget=60, candidates=candidates).evaluations
    assert {"mine", "c3", "c3'"} <= set(table.query("round == 1").candidate)


def test_every_candidate_is_run_even_at_the_least_budget():
    candidates = {f"mine{n}": {"x0": n / 100} for n in range(60)}
    table = tune(bowl, cube(1), budget=124, candidates=candidates).evaluations
    assert set(table.candidate) >= set(candidates)


@pytest.mark.parametrize("seed", range(3))
def test_without_noise_the_winner_is_the_best_config_that_was_run(seed):
    def target(config, instance, seed):
        return sum((value - 0.3) ** 2 for value in config.values())

    result = tune(target, cube(2), [0], budget=400, deterministic=True, seed=seed)
    assert target(result.best.config, 0, 0) == result.evaluations.cost.min()


@pytest.mark.parametrize("instances", [1, 2])
def test_noticing_an_ignored_seed_loses_no_evidence(instances):
    def target(config, instance, seed):
        return (1 + instance) * (1 + abs(config["x"] - 3))

    for seed in range(6):
        parameters = {"x": {"range": [0, 29], "type": "int"}}
        result = tune(target, parameters, range(instances), budget=150, seed=seed)
        assert result.best.config["x"] == 3


def test_a_config_that_never_gave_a_cost_does_not_win():
    def target(config, instance, seed):
        return config["x0"] if random.Random(f"{config} {seed}").random() < 0.25 else None

    parameters = {"x0": cube(1)["x0"] | {"default": 0.4}}
    for seed in range(20):
        with contextlib.suppress(racing.TargetError):  # the whole first round may fail
            result = tune(target, parameters, range(2), budget=14, seed=seed)
            table = result.evaluations
            assert table[table.candidate == result.best.name].cost.notna().any()


def test_a_space_that_is_nearly_all_forbidden_still_uses_its_budget():
    options = {"forbidden": ["abs(x0 - x1) > 0.002"], "deterministic": True, "search": "sampling"}
    assert tune(bowl, cube(2), range(2), budget=100, **options).evaluation_count >= 90
