"""The answer never contradicts what the run saw, in whichever stage it saw it."""

import json
import math
import random
from itertools import count

import pytest

import racing
from benchmarks.cluster.virtual import VirtualCluster
from racing._evaluation import Attempt
from racing._report.run import render_sections
from racing._result import summarize
from tests.engine.eager_runs import drive
from tests.scenes import DropsNobody

LIMIT = 50
PAR = {"bound": LIMIT, "factor": 10}
TESTS = range(100, 120)


def seconds(config, instance, seed):
    """A config takes its `time`, or on the instances that `bad` lists, what that says."""
    noise = random.Random(f"{config['time']} {instance} {seed}").lognormvariate(0, 0.05)
    return config["bad"] if instance in config.get("on", ()) else config["time"] * noise


def race(new, default=None, **options):
    candidates = {"default": default or {"time": 5}, "new": new}
    options = {"test_instances": TESTS, "budget": 40, "rule": DropsNobody(), "workers": 0} | options
    return racing.race(seconds, candidates, range(20), **options)


def crowned(new, default=None, **options):
    """A race whose rule drops the default after 20 blocks, whatever they show."""

    class DropsTheDefault:
        def decide(self, view):
            return [racing.Drop("default")] * (len(view.costs) == 20)

    return race(new, default, rule=DropsTheDefault(), **options)


def test_a_time_out_in_the_race_alone_is_named_and_decides_the_recommendation():
    result = crowned({"time": 3, "bad": LIMIT, "on": [7]}, par=PAR)
    verdict = result.verdict
    assert (result.best.name, result.recommended.name) == ("new", "default")
    assert (verdict.finding, verdict.failures, verdict.wins) == ("mixed", 1, 20)
    assert "new timed out in 1 of 40 runs (1 in the race; on instance 7)" in verdict.text
    assert "total is better" not in verdict.text


def test_every_view_of_a_result_leads_with_the_recommendation():
    result = crowned({"time": 3, "bad": LIMIT, "on": [7]}, par=PAR)
    assert str(result).startswith("Recommended: default\n")
    assert json.dumps(result.to_dict()).startswith(
        '{"recommended": {"name": "default", "config": {"time": 5}}, "best": {"name": "new"'
    )
    page = result._repr_html_()
    assert page.index("Recommended: default") < page.index("Mixed")
    sections = render_sections(result._run, ["glance", "best"])
    assert "<strong>The default</strong>" in sections["glance"]
    assert sections["best"].lstrip().startswith("<h2>Recommended: default</h2>")


def test_a_rare_failure_does_not_cost_a_large_gain():
    result = crowned({"time": 1, "bad": None, "on": [7]})
    assert (result.verdict.finding, result.recommended.name) == ("mixed", "new")


def test_instances_that_defeat_both_configs_count_against_neither():
    hard = {"bad": LIMIT, "on": [3, 7, 104]}
    result = crowned({"time": 3} | hard, {"time": 5} | hard, par=PAR)
    assert (result.verdict.finding, result.recommended.name) == ("better", "new")
    assert (result.verdict.failures, result.verdict.baseline_failures) == (3, 3)


def test_without_fresh_data_a_time_out_is_named_too():
    result = crowned({"time": 3, "bad": LIMIT, "on": [7]}, par=PAR, validation=0)
    assert (result.verdict.finding, result.recommended.name) == ("not validated", "default")
    assert "new timed out in 1 of 20 runs" in result.verdict.text


@pytest.mark.parametrize(
    ("options", "seen"), [({"par": PAR}, "new timed out in 1 of"), ({}, "rare large losses")]
)
def test_a_default_that_the_race_rightly_kept_is_not_called_worse(options, seen):
    rule = {"name": "t-race", "first_test": 20}
    result = race({"time": 3, "bad": 400, "on": [11]}, rule=rule, **options)
    assert result.best.name == result.recommended.name == "default"
    assert (result.verdict.finding, result.verdict.wins) == ("nothing beat the default", 0)
    assert seen in result.verdict.text
    assert result.verdict.text.endswith("the default is recommended.")


def test_a_winner_that_only_suits_the_race_is_worse_and_is_not_recommended():
    result = race({"time": 1, "bad": 6, "on": list(TESTS)})
    assert (result.best.name, result.verdict.finding) == ("new", "worse")
    assert result.recommended.config == {"time": 5}


def test_a_large_loss_in_the_race_withholds_the_claim_about_the_total():
    text = crowned({"time": 3, "bad": 400, "on": [7]}).verdict.text
    assert "does not show a better total. With the race's blocks too, the means are 12." in text


@pytest.mark.parametrize("options", [{"par": PAR}, {"max_cap": LIMIT, "capping": True}])
def test_a_solver_that_stops_itself_at_the_cut_off_has_timed_out(options):
    result = race({"time": 3, "bad": LIMIT, "on": [105]}, rule="t-race", **options)
    assert (result.verdict.finding, result.verdict.failures) == ("mixed", 1)
    assert "timed out" in result.warnings[0]


def hanging_on_a_fresh_block(budget, schedule, slots):
    """The winner times out on the verdict's third block, which takes the rest of the budget."""

    def evaluate(task):
        if (task.name, task.block) == ("new", -3):
            return Attempt.timed_out(1000, 1000)
        time = seconds(task.config, task.instance, task.seed)
        return Attempt("ok", time, time)

    options = {"cost": "time", "timeout": 1000, "par": 10, "capping": False, "validation": 10}
    cluster = VirtualCluster(evaluate, slots, count(0, 0.0001).__next__)
    candidates = {"default": {"time": 5}, "new": {"time": 3}}
    return summarize(
        drive(cluster, candidates=candidates, budget=budget, schedule=schedule, **options)
    )


@pytest.mark.parametrize("schedule", ["rounds", "eager"])
@pytest.mark.parametrize(
    ("currency", "slots"),
    [
        ("total_cost", 1),
        ("total_cost", 4),
        ("target_seconds", 1),
        ("wall_seconds", 1),
        ("wall_seconds", 4),
    ],
)
def test_a_time_out_that_uses_up_the_budget_counts(currency, slots, schedule):
    result = hanging_on_a_fresh_block({currency: 600}, schedule, slots)
    assert (result.best.name, result.recommended.name) == ("new", "default")
    assert result.verdict.failures == 1
    assert "new timed out in 1 of" in result.verdict.text


def test_the_block_that_spends_a_budget_of_work_is_finished():
    result = hanging_on_a_fresh_block({"total_cost": 600}, "rounds", 1)
    assert list(result.evaluations.candidate[-2:]) == ["new", "default"]
    assert (result.verdict.block_count, result.verdict.cost > 10_000 / 3) == (3, True)


def test_a_total_on_new_seeds_says_what_the_sample_can_miss():
    text = race({"time": 3}, test_instances=None, budget=100, validation=30).verdict.text
    assert "better too, though 30 runs can miss large losses on up to 9.5% of all runs" in text


@pytest.mark.parametrize("size", [3, 4, 5])
def test_on_new_seeds_unequal_gains_on_a_few_instances_are_shown(size):
    def target(config, instance, seed):
        ratio = (0.95, 0.3, 0.85, 0.97, 0.9)[instance] if config["time"] == 3 else 1
        return ratio * seconds(config, instance, seed) / config["time"]

    candidates = {"default": {"time": 5}, "new": {"time": 3}}
    options = {"budget": 120, "validation": 41, "workers": 0}
    verdict = racing.race(target, candidates, range(size), **options).verdict
    truth = math.prod((0.95, 0.3, 0.85, 0.97, 0.9)[:size]) ** (1 / size)
    assert (verdict.finding, verdict.ratio) == ("better", pytest.approx(truth, rel=0.04))
    assert "takes the instances as fixed" in verdict.text


@pytest.mark.parametrize("seed", range(5))
def test_the_runner_up_is_the_second_best_whoever_left_last(seed):
    class DropsTheBestLosersFirst:
        def decide(self, view):
            return [racing.Drop(view.names[1])]

    candidates = {f"t{time}": {"time": time} for time in (10, 12, 15, 20)}
    candidates["crashes"] = {"time": 1, "bad": None, "on": list(range(200))}
    options = {"rule": DropsTheBestLosersFirst(), "budget": 200, "seed": seed, "workers": 0}
    result = racing.race(seconds, candidates, range(20), **options)
    assert result.verdict.baseline == "t12"
    assert list(result.standings.candidate) == [*candidates]


@pytest.mark.parametrize("spikes", [[104], range(0, 20, 2)], ids=["fresh", "race"])
def test_a_mean_beyond_a_limit_is_never_better_whichever_stage_saw_it(spikes):
    def target(config, instance, seed):
        spike = 90 * (config["time"] == 3 and instance in spikes)
        return {"cost": seconds(config, instance, seed), "memory": 1 + seed % 7 / 50 + spike}

    candidates = {"default": {"time": 5}, "new": {"time": 3}}
    options = {"constraints": "memory <= 2", "test_instances": TESTS, "budget": 40, "workers": 0}
    result = racing.race(target, candidates, range(20), **options)
    assert result.verdict.finding in ("mixed", "trade-off")
    assert result.recommended.name == "default"
