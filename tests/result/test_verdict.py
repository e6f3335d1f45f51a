import json
import random

import numpy as np
import pytest
from scipy import stats as scipy_stats

import racing
from tests.scenes import bowl, cube, field, noisy


def race(target=noisy, candidates=None, instances=range(10), **options):
    candidates = candidates or {"default": {"level": 3}, "new": {"level": 0}}
    return racing.race(target, candidates, instances, workers=0, **{"budget": 400} | options)


def fresh_and_raced(result, column):
    table = result.evaluations
    return set(table[table.stage == "validation"][column]), set(
        table[table.stage != "validation"][column]
    )


def test_test_instances_are_used_only_for_the_verdict_and_come_on_top():
    result = race(instances=range(5), test_instances=range(100, 130), budget=12)
    fresh, raced = fresh_and_raced(result, "instance")
    assert fresh == {str(each) for each in range(100, 130)}
    assert result.stop_reason.endswith("; 60 on test instances came on top")
    assert not fresh & raced
    assert (result.verdict.finding, result.verdict.baseline) == ("better", "default")


def test_instances_are_held_back_when_there_are_enough():
    result = race(candidates=field(3, 0), instances=range(40), budget=1000, rule="f-race")
    fresh, raced = fresh_and_raced(result, "instance")
    assert (len(fresh), len(raced), fresh & raced) == (8, 32, set())
    assert result.verdict.fresh_data == "held-back instances"
    assert result.verdict.block_count * 2 <= 100


def test_nothing_is_held_back_from_a_list_with_repeats():
    assert race(instances=[*range(6)] * 6).verdict.fresh_data == "new seeds"


def test_fresh_evaluations_that_all_fail_validate_nothing():
    result = race(lambda c, i, s: noisy(c, i, s) if i < 100 else None, test_instances=[100, 101])
    assert (result.verdict.finding, result.verdict.cost) == ("not validated", None)


def test_with_few_instances_new_seeds_are_used_and_the_verdict_says_so():
    result = race()
    fresh, raced = fresh_and_raced(result, "seed")
    assert len(fresh) == 20
    assert not fresh & raced
    assert "for these instances only" in result.verdict.text


@pytest.mark.parametrize("options", [{"deterministic": True}, {"validation": 0}, {"budget": 40}])
def test_without_fresh_data_the_result_is_not_validated(options):
    verdict = race(**options).verdict
    assert (verdict.finding, verdict.cost) == ("not validated", None)


def test_the_interval_treats_an_instances_seeds_as_one_problem():
    result = race(test_instances=range(10, 15), validation=40)
    table = result.evaluations.query("stage == 'validation'")
    means = table.pivot_table("cost", "instance", "candidate")
    expected = scipy_stats.ttest_rel(means["new"], means["default"]).confidence_interval()
    assert result.verdict.interval == pytest.approx(tuple(expected))
    assert (result.verdict.instance_count, result.verdict.block_count) == (5, 40)


def test_a_winner_that_loses_on_fresh_instances_is_called_worse():
    def overfitted(config, instance, seed):
        return noisy(config, instance, seed) * (1 if instance < 100 else -1)

    result = race(overfitted, test_instances=range(100, 120))
    assert (result.best.name, result.verdict.finding) == ("new", "worse")


def test_when_maximizing_a_positive_difference_is_better():
    verdict = race(
        candidates={"default": {"level": 0}, "new": {"level": 3}}, direction="maximize"
    ).verdict
    assert verdict.finding == "better"
    assert 0 < verdict.interval[0] < verdict.difference < verdict.interval[1]


def test_without_a_default_the_baseline_is_the_runner_up():
    assert race(candidates=field(4, 10)).verdict.baseline == "l1"


def test_a_default_that_wins_a_race_is_reported_as_unbeaten():
    result = race(candidates={"default": {"level": 0}, "new": {"level": 3}})
    assert result.verdict.finding == "nothing beat the default"


def test_a_default_that_is_the_true_optimum_is_run_and_nothing_beats_it():
    space = {name: each | {"default": 0.3} for name, each in cube(4).items()}
    results = [racing.tune(bowl, space, range(10), budget=120, seed=s, workers=0) for s in range(8)]
    assert all(result.evaluations.candidate[0] == "default" for result in results)
    unbeaten = ["nothing beat the default" in result.verdict.text.lower() for result in results]
    assert sum(unbeaten) >= 7  # a 95% interval may be wrong once


def test_when_all_are_equal_little_is_claimed_and_the_cost_is_not_the_luckiest():
    def pure_noise(config, instance, seed):
        return random.Random(f"{config} {seed}").gauss(0, 1)

    results = [race(pure_noise, field(20), seed=seed, budget=300) for seed in range(40)]
    assert sum(result.verdict.finding == "better" for result in results) <= 3
    raced = [
        r.evaluations.query(f"stage == 'race' and candidate == '{r.best.name}'").cost.mean()
        for r in results
    ]
    assert np.mean(raced) < -0.1
    assert abs(np.mean([result.verdict.cost for result in results])) < 0.1


@pytest.mark.parametrize(("count", "finding"), [(4, "no difference shown"), (5, "better")])
def test_a_few_equal_differences_may_be_chance(count, finding):
    tests = range(100, 100 + count)
    verdict = race(lambda c, *_: c["level"], test_instances=tests, deterministic=True).verdict
    assert (verdict.finding, verdict.interval) == (finding, None if count < 5 else (-3, -3))


def test_failures_are_counted_beside_the_means():
    result = race(lambda c, i, s: None if c["level"] and i < 5 else noisy(c, i, s))
    verdict, count = result.verdict, result.evaluations.cost.isna().sum()
    assert (verdict.failures, verdict.baseline_failures) == (0, count)
    assert f"the default failed in {count} of" in verdict.text
    assert f"({count - 10} in the race and 10 in the verdict;" in verdict.text


@pytest.mark.parametrize(
    ("rule", "best", "advice"),
    [("f-race-sign", "gambler", "t-race"), ("t-race", "steady", "bayesian")],
)
def test_a_warning_says_when_rank_and_mean_disagree(rule, best, advice):
    def target(config, instance, seed):
        return (100 if instance % 4 == 0 else 1) if config["gambles"] else 2

    candidates = {"gambler": {"gambles": True}, "steady": {"gambles": False}}
    result = race(target, candidates, range(20), rule=rule, width=40)
    assert result.best.name == best
    assert f"use rule: {advice}" in result.warnings[0]


def test_the_summary_and_the_json_carry_the_same_verdict():
    result = race()
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert data["verdict"]["text"] in " ".join(str(result).split())
    assert result.warnings == []
