"""Goals with each search, rule and allocator, against answers that are known."""

import math
import random

import pytest

import racing

SPACE = {
    "effort": {"range": [0.0, 1.0], "default": 0.95},
    "idle": {"range": [0.0, 1.0], "default": 0.5},
}
CAPPED = {"capping": True, "par": {"bound": 500, "factor": 10}}
LIMIT = "gap <= 0.5"
RULES = ["bayesian", "f-race", "f-race-sign", "f-race-mean-rank", "t-race", "anytime"]


def solve(config, instance, seed, *, context):
    """Effort costs time and closes the gap, so the fastest within the limit has effort 0.5."""
    rng = random.Random(str((config, instance, seed)))
    cost = (1 + instance % 3) * math.exp(3 * config["effort"]) * rng.lognormvariate(0, 0.1)
    if cost >= (context.cap or math.inf):
        return {"cost": context.cap}
    return {"cost": cost, "gap": 1 - config["effort"] + rng.gauss(0, 0.02)}


def tune(**options):
    return racing.tune(solve, SPACE, range(12), workers=0, **{"budget": 200} | options)


def race(efforts, **options):
    field = {f"e{each}": {"effort": each} for each in efforts}
    return racing.race(solve, field, range(12), workers=0, **{"budget": 200} | options)


@pytest.mark.parametrize("capping", [{}, CAPPED], ids=["full", "capped"])
@pytest.mark.parametrize("search", ["model", "sampling", "iterated"])
def test_every_search_finds_the_fastest_config_within_a_limit(search, capping):
    result = tune(constraints=LIMIT, search=search, **capping)
    assert 0.5 <= result.best.config["effort"] < (0.6 if search == "model" else 0.75)


@pytest.mark.parametrize("capping", [{}, CAPPED], ids=["full", "capped"])
@pytest.mark.parametrize("search", ["model", "sampling", "iterated"])
def test_every_search_spreads_over_a_front(search, capping):
    result = tune(objectives={"cost": "minimize", "gap": "minimize"}, search=search, **capping)
    efforts = [each.config["effort"] for each in result.front]
    assert len(efforts) >= 3
    assert max(efforts) - min(efforts) > 0.6


@pytest.mark.parametrize("rule", [*RULES, {"margin": "1%"}], ids=str)
def test_every_rule_works_under_a_constraint(rule):
    result = race([0.1, 0.4, 0.6, 0.8, 1.0], constraints=LIMIT, rule=rule)
    reasons = {each.candidate: each.reason for each in result.eliminations}
    assert result.best.name == "e0.6"
    assert (reasons["e0.1"], reasons["e1.0"]) == ("infeasible", "worse")


def test_a_capped_race_keeps_the_slower_config_that_meets_the_limit():
    efforts = [each / 10 for each in (0, 1, 2, 3, 4, 6, 7, 8, 9, 10)]
    result = race(efforts, constraints=LIMIT, budget={"total_cost": 1_500}, **CAPPED)
    assert result.best.name == "e0.6"
    assert (result.evaluations.status == "capped").any()


def test_the_best_quality_within_a_time_limit_is_found_under_caps():
    result = tune(objectives={"gap": "minimize"}, constraints="cost <= 12", **CAPPED)
    assert 0.45 < result.best.config["effort"] <= math.log(6) / 3


def test_a_warm_start_under_a_constraint_begins_with_configs_that_met_it():
    earlier = tune(constraints=LIMIT)
    tuning = racing.Tuning(SPACE, range(12), budget=100, constraints=LIMIT, warm_start=earlier)
    first_new = next(job for job in tuning.ask() if job.candidate != "default")
    assert 0.47 < first_new.config["effort"] < 0.6


@pytest.mark.parametrize("seed", range(3))
def test_a_race_with_budget_left_finds_the_spike_that_breaks_a_limit(seed):
    def target(config, instance, seed):
        rng = random.Random(str((config, instance, seed)))
        spikes = config["lean"] and instance % 25 == 7
        return {
            "cost": 3 - config["lean"] + rng.gauss(0, 0.01),
            "memory": 400 * spikes + rng.gauss(5, 0.1),
        }

    field = {"lean": {"lean": 1}, "roomy": {"lean": 0}}
    result = racing.race(
        target, field, range(100), budget=240, constraints="memory <= 8", workers=0, seed=seed
    )
    assert result.best.name == "roomy"


@pytest.mark.parametrize("seed", range(4))
def test_a_choice_that_returns_nonsense_has_no_effect_on_the_others(seed):
    def target(config, instance, seed):
        rng = random.Random(str((config, instance, seed)))
        if config["kind"] == "broken":
            return {
                name: rng.choice([math.nan, math.inf, 1e250, 1e308]) for name in ("cost", "gap")
            }
        factor = {"good": 1.0, "fair": 1.3, "poor": 2.0}[config["kind"]]
        return {
            "cost": factor * (1 + config["x"]) * rng.gauss(1, 0.03),
            "gap": rng.gauss(0.3, 0.02),
        }

    space = {"kind": {"choices": ["broken", "fair", "good", "poor"]}, "x": {"range": [0.0, 1.0]}}
    result = racing.tune(
        target, space, range(10), budget=120, constraints=LIMIT, workers=0, seed=seed
    )
    assert result.best.config["kind"] == "good"


@pytest.mark.parametrize("order", [("size", "time"), ("time", "size")])
def test_the_compromise_is_not_a_member_that_saves_next_to_nothing(order):
    field = {"sound": {"size": 500.0, "time": 10.0}, "stingy": {"size": 499.0, "time": 15.0}}
    objectives = dict.fromkeys(order, "minimize")
    options = {"objectives": objectives, "deterministic": True, "budget": 40, "workers": 0}
    result = racing.race(lambda config, *_: config, field, range(4), **options)
    assert (result.best.name, len(result.front)) == ("sound", 2)


@pytest.mark.parametrize("budget", [60, 400])
@pytest.mark.parametrize("options", [{"rule": "anytime"}, {"search": "iterated"}], ids=str)
def test_what_combines_with_capping_does_so_whether_the_space_is_searched_or_raced(options, budget):
    space = {"effort": {"choices": [each / 23 for each in range(24)], "ordered": True}}
    result = racing.tune(solve, space, range(12), budget=budget, workers=0, **CAPPED, **options)
    assert result.best.config["effort"] < 0.2


def test_more_candidates_than_a_time_budget_was_guessed_to_pay_for_are_all_entered():
    given = [{"effort": each / 450} for each in range(450)]
    jobs = racing.Tuning(SPACE, range(9), candidates=given, budget={"total_cost": 1e6}).ask()
    assert len({job.candidate for job in jobs}) > 450
