"""The winner meets its constraints, or the verdict says that nothing does."""

import random
import statistics
import time

import numpy as np
import pytest
from scipy import stats as scipy_stats

import racing
from racing._model.means import means_of
from racing._space.bounds import Bound
from tests.front.scenes import BOTH, SPACE, alike, grid, names, truth

SIZE = {"size": "minimize"}


def race(target, candidates, constraints, **options):
    options = {"budget": 300, "objectives": SIZE, "workers": 0} | options
    return racing.race(target, candidates, range(40), constraints=constraints, **options)


def tune(target, constraints, **options):
    options = {"budget": 150, "objectives": SIZE, "workers": 0} | options
    return racing.tune(target, SPACE, range(40), constraints=constraints, **options)


def test_a_race_names_the_best_config_within_the_limit():
    result = race(alike, grid(), "time <= 9e5")
    assert names(result) == [result.best.name] == ["x2w0"]
    assert result.front[0].constraints[0].finding == "met"
    for each in result.eliminations:
        assert each.reason != "infeasible" or truth(grid()[each.candidate])["time"] > 9e5


def test_a_lower_and_an_upper_limit_cut_the_front_at_both_ends():
    result = race(alike, grid(), "0.4 <= size <= 1", objectives=BOTH, budget=600)
    assert "x2w0" in names(result)
    assert all(0.4 <= truth(each.config)["size"] <= 1 for each in result.front)


def test_the_limit_is_on_the_mean_and_not_on_the_typical_instance():
    def target(config, instance, seed):
        spike = config["spike"] * (instance % 4 == 0)
        return {"size": config["size"], "memory": 10.0 + spike}

    field = {"spiky": {"size": 1, "spike": 100}, "even": {"size": 2, "spike": 0}}
    assert race(target, field, "memory <= 20").best.name == "even"


def test_a_config_just_beyond_a_noisy_limit_seldom_wins():
    def target(config, instance, seed):
        memory = config["memory"] + random.Random(f"{config} {seed}").gauss(0, 10)
        return {"size": -config["memory"], "memory": memory}

    field = [{"memory": each} for each in (80, 90, 101, 102)]
    results = [race(target, field, "memory <= 100", budget=60, seed=seed) for seed in range(20)]
    assert sum(each.best.config["memory"] <= 100 for each in results) >= 18


def test_a_streak_of_luck_does_not_prove_a_share():
    def target(config, instance, seed):
        solved = random.Random(f"{config} {seed}").random() < config["chance"]
        return {"size": config["chance"], "solved": solved}

    field = [{"chance": 0.8 + each / 1000} for each in range(8)] + [{"chance": 1.0}]
    results = [race(target, field, "solved >= 0.9", budget=400, seed=seed) for seed in range(4)]
    assert [each.best.config["chance"] for each in results] == [1.0] * 4


@pytest.mark.parametrize("offset", [0, 7e5], ids=["positive", "around zero"])
def test_a_tuning_ends_just_inside_the_limit(offset):
    def target(config, instance, seed):
        metrics = alike(config, instance, seed)
        return metrics | {"time": metrics["time"] - offset}

    best = truth(tune(target, f"time <= {8e5 - offset}").best.config)
    assert best["time"] <= 8e5
    assert best["size"] < 1.1 * (0.2 + 0.4**0.5)


def test_a_limit_that_only_zeros_meet():
    def target(config, instance, seed):
        return alike(config, instance, seed) | {"errors": max(0, round(20 * (0.5 - config["x"])))}

    result = tune(target, "errors <= 0")
    assert 0.475 <= result.best.config["x"] < 0.65
    assert result.front[0].constraints[0].finding == "met"


def test_a_metric_that_the_config_alone_decides_may_equal_its_limit():
    def target(config, instance, seed):
        size = (5 - config["threads"] / 2 + config["x"]) * random.Random(seed).uniform(0.9, 1.1)
        return {"size": size, "threads": config["threads"]}

    space = {"threads": {"range": [1, 8], "type": "int"}, "x": {"range": [0.0, 1.0]}}
    options = {"objectives": SIZE, "constraints": "threads <= 4", "budget": 100, "workers": 0}
    assert racing.tune(target, space, range(10), **options).best.config["threads"] == 4


def test_without_noise_the_winner_is_the_best_that_was_measured_within_the_limit():
    options = {"objectives": SIZE, "constraints": "time <= 8e5", "deterministic": True}
    result = racing.tune(
        lambda config, *_: truth(config), SPACE, [0], budget=60, workers=0, **options
    )
    rows = result.evaluations
    assert result.best.cost == rows.cost[rows["metrics.time"] <= 8e5].min()


def test_spikes_that_a_config_has_shown_count_in_a_tuning():
    def target(config, instance, seed):
        spike = 300 * (config["x"] < 0.3 and instance % 4 == 0)
        return alike(config, instance, seed) | {"memory": 10 + spike + seed % 3}

    assert tune(target, "memory <= 50").best.config["x"] >= 0.3


def test_a_limit_that_none_is_sure_to_meet_leaves_the_front_whole():
    def target(*job):
        return alike(*job) | {"valid": True}

    assert len(race(target, grid(), "valid >= 0.95", objectives=BOTH, budget=200).front) == 4


def test_some_zeros_do_not_prove_that_a_rare_event_is_within_its_limit():
    def target(config, instance, seed):
        return {"size": config["size"], "errors": 3 * (instance < 100 and instance % 5 == 0)}

    for limit in ("errors <= 0", "errors <= 0.1"):
        result = race(target, [{"size": 1}, {"size": 2}], limit, test_instances=range(100, 105))
        assert result.front[0].constraints[0].finding == "unclear"


def test_on_new_seeds_each_instance_has_its_own_noise():
    def target(config, size, seed):
        rng = random.Random(f"{config} {size} {seed}")
        return {"size": config["k"] * rng.gauss(1, 0.05), "memory": size * rng.gauss(1, 0.15)}

    sizes, field = [4**power for power in range(6)], [{"k": 1}, {"k": 1.02}]
    options = {"objectives": SIZE, "constraints": "memory <= 500", "budget": 140, "workers": 0}
    results = (racing.race(target, field, sizes, seed=seed, **options) for seed in range(20))
    intervals = [each.front[0].constraints[0].interval for each in results]
    assert sum(low < statistics.mean(sizes) < high for low, high in intervals) >= 17
    assert statistics.median(high / low for low, high in intervals) < 2


def test_huge_values_are_reported_as_they_are():
    result = race(
        lambda config, *_: {"size": 1, "b": config["b"]},
        [{"b": 2e300}, {"b": 1.7e308}],
        "b <= 1.3e300",
    )
    assert result.verdict.finding == "infeasible"
    assert result.front[0].constraints[0].mean == 2e300


@pytest.mark.parametrize("validation", [0, 10])
def test_if_nothing_meets_the_limit_the_nearest_is_shown(validation):
    raced = race(alike, grid(), "time <= 1000", validation=validation)
    tuned = tune(alike, "time <= 1000", validation=validation, budget=100)
    assert raced.best.name == "x3w0"
    assert truth(tuned.best.config)["time"] < 2.5e5
    for result in (raced, tuned):
        assert result.verdict.finding == "infeasible"
        assert f"{result.best.name} is nearest" in result.verdict.text


def test_time_outs_count_against_a_limit_on_seconds():
    def hanging(config, instance, seed):
        if config["hangs"] and instance % 4 == 0:
            time.sleep(0.03)
        return {"size": 2 - config["hangs"]}

    field = {"hangs": {"hangs": 1}, "steady": {"hangs": 0}}
    options = {"timeout": 0.02, "on_failure": {"penalty": 3}, "budget": 60}
    assert race(hanging, field, "seconds <= 0.004", **options).best.name == "steady"


@pytest.mark.parametrize("objectives", [SIZE, SIZE | {"time": "maximize"}], ids=["one", "two"])
def test_a_default_beyond_the_limit_is_no_reason_to_call_the_winner_worse(objectives):
    field = {"default": {"x": 0.0, "waste": 0.3}, "quick": {"x": 1.0, "waste": 0.3}}
    verdict = race(alike, field, "time <= 500000", objectives=objectives).verdict
    assert verdict.finding == "trade-off"
    assert "the default violates time <= 500000" in verdict.text


def test_a_winner_that_breaks_the_limit_on_test_instances_is_called_infeasible():
    def target(config, instance, seed):
        return {"size": config["size"], "memory": 1 + instance}

    field = {"a": {"size": 1}, "b": {"size": 2}}
    result = race(target, field, "memory <= 60", test_instances=range(100, 110))
    assert result.verdict.finding == "infeasible"
    assert "but not on fresh data" in result.verdict.text
    assert result.front[0].constraints[0].mean == statistics.mean(range(101, 111))


def test_the_error_of_a_mean_is_that_of_its_sample():
    values = np.random.default_rng(0).normal(size=(12, 1))
    once = means_of(values, np.arange(12), None)
    assert once.errors[0] == pytest.approx(scipy_stats.sem(values)[0])
    expected = scipy_stats.ttest_1samp(values[:, 0], 0.5, alternative="less").pvalue
    assert once.chances(Bound("m", 1, 0.5))[0] == pytest.approx(1 - expected)
    assert means_of(values, np.arange(12), 12, is_repeatable=True).errors[0] == 0
    by_seed = means_of(values + 100 * (np.arange(12) % 3)[:, None], np.arange(12) % 3, 3)
    within = np.mean([values[at::3].var(ddof=1) for at in range(3)])
    assert by_seed.errors[0] == pytest.approx(np.sqrt(within / 12))
