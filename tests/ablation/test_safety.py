"""The simplest config must be fit to use: no time-outs of its own, and within the constraints."""

import random

import pytest

from tests.ablation.solvers import SWITCH, Counted, changes_of, cost, true_cost, tune

SPACE = dict.fromkeys(("cache", "left", "right"), SWITCH)
PAR = {"par": {"bound": 500, "factor": 10}}
SMALL = {"candidates": {}, "budget": 200, "validation": 10, "ablation": 90}


def text_of(result):
    return " ".join(str(result).split())


def hasty(failure):
    """`cache` gives nearly all of the gain, but needs `left` on one instance in eight."""

    def target(config, instance, seed):
        cache, left, right = (config[name] == "on" for name in SPACE)
        if cache and not left and instance % 8 == 5:
            return failure
        luck = random.Random(f"{config} {instance} {seed}").gauss(1, 0.003)
        return (5 + instance % 3) * 0.4**cache * 0.95**left * 0.97**right * luck

    return target


@pytest.mark.parametrize(("failure", "options"), [(500, PAR), (None, {}), (400, {})])
def test_a_step_that_goes_wrong_on_a_few_instances_is_not_the_simplest(failure, options):
    result = tune(hasty(failure), SPACE, range(8), **SMALL | options)
    assert (result.simplest["cache"], result.simplest["left"]) == ("on", "on")


def test_a_crash_that_only_the_race_saw_counts_against_a_step():
    result = tune(hasty(None), SPACE, range(8), test_instances=range(8, 88, 8), **SMALL)
    assert result.ablation.failures.sum() == 0
    assert (result.simplest["cache"], result.simplest["left"]) == ("on", "on")


@pytest.mark.parametrize("options", [PAR, {}])
def test_the_interval_is_withheld_where_one_time_out_would_upset_it(options):
    result = tune(**options)
    check, text = result.to_dict()["ablation_check"], text_of(result)
    assert result.simplest != result.best.config
    assert (check["interval"] is None) == bool(check["why_no_interval"]) == bool(options)
    assert ("can miss a rare time-out or failure, which counts as 5,000" in text) == bool(options)
    costs = f"{check['simplest_cost']:.6g}, and the winner's is {check['winner_cost']:.6g}."
    assert f"Its mean cost is {costs}" in text


def measures(config, instance, seed):
    """The cache takes too much memory unless `idle0` is high."""
    memory = 50 + 100 * (config["cache"] == "on" and config["idle0"] < 0.6)
    luck = random.Random(f"{config} {seed}").gauss(0, 1)
    return {"time": cost(config, instance, seed), "memory": memory + luck}


def test_the_simplest_config_keeps_a_change_that_only_meets_a_constraint():
    result = tune(measures, objectives={"time": "minimize"}, constraints=["memory <= 80"])
    assert {"cache", "idle0"} <= changes_of(result.simplest) < changes_of(result.best.config)
    table = result.ablation
    assert table["metrics.time"].equals(table.cost)
    assert table["metrics.memory"][table.in_simplest].iloc[-1] < 80 < table["metrics.memory"].max()
    assert result.to_dict()["ablation_check"]["default_metrics"]["memory"] == pytest.approx(50, 0.1)
    assert " time share memory default " in text_of(result)


def test_a_default_that_breaks_the_constraint_is_not_the_simplest_though_it_is_cheaper():
    def target(config, instance, seed):
        luck = random.Random(f"{config} {seed}").gauss(0, 0.05)
        return {"cost": 3 + (config["left"] == "on") + luck, "safety": config["left"] == "on"}

    result = tune(target, SPACE, constraints=["safety >= 0.5"], **SMALL)
    assert result.simplest["left"] == "on"


def test_with_several_objectives_the_path_follows_the_first():
    def target(config, instance, seed):
        return {"speed": 100 / cost(config, instance, seed), "size": 30 - true_cost(config) / 99}

    result = tune(target, objectives={"speed": "maximize", "size": "minimize"}, budget=100)
    assert result.ablation["metrics.speed"].iloc[-1] == result.ablation.cost.iloc[-1]
    assert result.ablation["metrics.size"].between(29, 30).all()
    assert true_cost(result.simplest) < 20
    assert result.plot("ablation")


def test_no_finished_run_is_repeated_where_others_have_failed():
    target = Counted(hasty(None))
    tune(target, SPACE, range(8), **SMALL)
    assert len(target.calls) == len(set(target.calls))


def test_a_failure_of_the_winner_in_the_ablation_counts_in_the_verdict(tmp_path):
    def fails_late(config, instance, seed):
        is_new = known and (instance, seed) not in known and instance == 3
        return None if is_new and config == winner else cost(config, instance, seed)

    known, winner = set(), None
    before = tune(fails_late, ablation=0, out=tmp_path)
    rows, winner = before.evaluations, before.best.config
    known.update(zip(map(int, rows.instance), rows.seed, strict=True))
    after = tune(fails_late, ablation=200, out=tmp_path)
    assert (before.verdict.finding, after.verdict.finding) == ("better", "mixed")
    assert f"({after.verdict.failures} in the ablation; on instance 3)" in text_of(after)


def test_the_default_is_not_the_simplest_where_the_verdict_shows_a_gain():
    """The gain is on the typical instance. A large one hides it in the ablation's means."""

    def target(config, instance, seed):
        luck = random.Random(f"{config} {instance} {seed}").gauss(1, 0.003)
        if instance % 8 == 0:
            return 1000 * luck**20
        return luck * 0.99 ** sum(each == "on" for each in config.values())

    results = [
        tune(target, SPACE, range(8), **SMALL | {"validation": 24}, seed=x) for x in range(4)
    ]
    better = [each for each in results if each.verdict.finding == "better"]
    assert better
    assert all("on" in each.simplest.values() for each in better)
