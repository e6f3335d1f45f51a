"""What an ablation finds, against the truth."""

import json
import math
import random
import re
from statistics import fmean

import pytest

import racing
from racing._ablation import planner
from tests.ablation.solvers import (
    DEFAULT,
    GOOD,
    OPTIONS,
    PARAMETERS,
    START,
    SWITCH,
    Counted,
    changes_of,
    cost,
    steps_of,
    true_cost,
    tune,
)


@pytest.fixture(scope="module")
def usual():
    target = Counted()
    return tune(target), target.calls


def test_the_largest_gain_comes_first_and_a_pair_is_one_step(usual):
    result, _ = usual
    assert steps_of(result)[:3] == [{"cache"}, {"size"}, {"left", "right"}]
    assert changes_of(result.simplest) == set(GOOD)
    table = result.ablation
    assert dict(zip(table.parameter, table.value, strict=True)) == {
        name: result.best.config[name] for name in changes_of(result.best.config)
    }
    assert set(table.parameter[table.in_simplest]) == set(GOOD)
    assert table.share.sum() == pytest.approx(1)
    assert table.share[0] == pytest.approx(5 / (20 - true_cost(result.best.config)), abs=0.05)


def test_costs_are_means_of_runs_that_chose_nothing(usual):
    result, calls = usual
    check = result.to_dict()["ablation_check"]
    assert len(calls) == len(set(calls)) == result.evaluation_count + check["evaluation_count"]
    assert 110 < check["evaluation_count"] <= 120
    first_step = DEFAULT | {"cache": "on", "size": 0.0}
    measuring = calls[result.evaluation_count + 72 :]
    blocks = [call[1:] for call in measuring if dict(call[0]) == first_step]
    searched = result.evaluations.query("stage != 'validation'").seed
    chose = {*searched, *(seed for *_, seed in calls[result.evaluation_count :][:72])}
    assert len(blocks) == check["block_count"]
    assert chose.isdisjoint(seed for _, seed in blocks)
    default, simplest, winner = (
        fmean(cost(config, *block) for block in blocks)
        for config in (dict(calls[0][0]), result.simplest, result.best.config)
    )
    assert (check["default_cost"], result.ablation.cost.iloc[-1]) == pytest.approx(
        (default, winner)
    )
    assert check["kept"] == pytest.approx((default - simplest) / (default - winner))
    assert check["interval"][0] < check["kept"] < check["interval"][1]


def test_the_rest_of_the_result_is_as_without_it(usual):
    plain, ablated = tune(ablation=0), usual[0]
    assert (plain.ablation, plain.simplest) == (None, None)
    empty = dict.fromkeys(("ablation", "ablation_check", "simplest"))
    assert ablated.to_dict() | empty == plain.to_dict()
    assert ablated.standings.equals(plain.standings)
    assert len(ablated.evaluations) == plain.evaluation_count


def test_the_summary_has_the_differences_the_path_and_a_config_to_paste(usual):
    result, _ = usual
    lines = [" ".join(line.split()) for line in str(result).splitlines()]
    assert "cache: on # default off" in lines
    assert f"size: {result.best.config['size']} # inactive by default" in lines
    assert any(line.startswith("+ left=on, right=on ") for line in lines)
    assert any(line.startswith("Simplest: 4 of the winner's ") for line in lines)
    assert lines[-4:] == [
        "right: on # default off",
        "# and 6 parameters as in the default",
        "As a config:",
        repr(result.simplest),
    ]


def test_ask_and_tell_in_any_order_gives_the_same(usual):
    tuning, waiting, rng = racing.Tuning(PARAMETERS, range(10), **OPTIONS), [], random.Random(0)
    was_seen_unfinished = False
    while not tuning.done:
        waiting += tuning.ask()
        job = waiting.pop(rng.randrange(len(waiting)))
        if job.candidate.startswith("ablation") and not was_seen_unfinished:
            so_far, was_seen_unfinished = tuning.result(), True
        tuning.tell(job, cost(job.config, job.instance, job.seed))
    assert tuning.result().to_dict() == usual[0].to_dict()
    assert (so_far.finished, so_far.simplest, so_far.verdict) == (False, None, usual[0].verdict)
    assert "The ablation is unfinished, after 0 of 120 evaluations." in str(so_far)


def test_hints_that_are_all_wrong_are_overruled(monkeypatch):
    def wrong(spec, plan, history, hybrids):
        return {name: 0.0 if name in GOOD else 0.2 for name in hybrids.changes}

    monkeypatch.setattr(planner, "hinted_shares", wrong)
    assert changes_of(tune().simplest) == set(GOOD)


@pytest.mark.parametrize(
    ("direction", "shape"),
    [
        ("maximize", lambda value: 1000 - value),
        ("maximize", lambda value: -value * 1e300),
        ("minimize", lambda value: (value - 100) * 1e-12),
    ],
)
def test_costs_of_any_sign_and_size(direction, shape):
    result = tune(lambda *call: shape(cost(*call)), direction=direction)
    assert changes_of(result.simplest) == set(GOOD)
    assert result.to_dict()["ablation_check"]["kept"] == pytest.approx(1, abs=0.1)
    assert result.ablation.share[0] > 0.4


def test_a_forbidden_mix_is_never_run():
    target = Counted()
    result = tune(target, forbidden=['cache == "on" and idle0 < 0.6'])
    configs = [dict(config) for config, *_ in target.calls]
    assert not [each for each in configs if each["cache"] == "on" and each["idle0"] < 0.6]
    assert all(("size" in each) == (each["cache"] == "on") for each in configs)
    assert steps_of(result)[0] == {"cache", "idle0"}
    assert changes_of(result.simplest) == {*GOOD, "idle0"}


@pytest.mark.parametrize(
    ("on_failure", "broken", "shift"),
    [("worst", math.nan, 0), ({"penalty": 10_000}, None, 0), ("worst", 1e300, -100)],
)
def test_a_change_that_only_prevents_a_collapse_is_kept(on_failure, broken, shift):
    def fragile(config, instance, seed):
        is_broken = config["cache"] == "on" and config["idle0"] < 0.6
        return broken if is_broken else cost(config, instance, seed) + shift

    result = tune(fragile, on_failure=on_failure, ablation=160)
    assert changes_of(result.simplest) == {*GOOD, "idle0"}
    assert result.ablation.failures.sum() == 0


def test_a_default_that_always_fails_gets_no_cost_and_no_shares():
    result = tune(lambda config, *block: cost(config, *block) if config["left"] == "on" else None)
    check = json.loads(json.dumps(result.to_dict(), allow_nan=False))["ablation_check"]
    assert (check["default_cost"], check["kept"]) == (None, None)
    assert check["default_failures"] == check["block_count"]
    assert result.simplest["left"] == "on"
    assert result.ablation.share.isna().all()
    assert "Failures leave the gain without a size" in " ".join(str(result).split())


def test_a_choice_that_fails_its_check_is_replaced():
    def deceptive(config, instance, seed):
        """On the test instances, the gain needs all of the winner's changes."""
        is_mixed = any(config[f"idle{number}"] == 0.5 for number in range(6))
        return cost(config, instance % 10, seed) + 30 * (instance >= 100 and is_mixed)

    result = tune(deceptive, test_instances=range(100, 110))
    assert result.simplest == result.best.config
    assert "failed this check" in " ".join(str(result).split())


@pytest.mark.parametrize("instances", [[0], range(4), range(40)])
def test_a_target_that_repeats_itself_is_never_asked_twice(instances):
    target = Counted(lambda config, instance, seed: cost(config, instance, 0))
    result = tune(target, instances=instances, deterministic=True)
    assert len({call[:2] for call in target.calls}) == len(target.calls)
    assert changes_of(result.simplest) == set(GOOD)
    check = result.to_dict()["ablation_check"]
    assert check["is_fresh"] == (len(instances) == 40) == ("no fresh data" not in str(result))
    assert check["block_count"] == check["instance_count"] == min(len(instances), 6)


@pytest.mark.parametrize("is_race", [True, False])
def test_under_capping_every_run_gets_the_cut_off(is_race):
    parameters = {"cache": SWITCH, "left": SWITCH, "right": SWITCH} if is_race else PARAMETERS
    options = {"capping": True, "par": {"bound": 190, "factor": 10}, "ablation": 80}
    options |= {"budget": 200} if is_race else OPTIONS | {"budget": {"total_cost": 6000}}
    tuning, caps = racing.Tuning(parameters, range(10), **options), set()
    while not tuning.done:
        for job in tuning.ask():
            caps |= {job.cap} if job.candidate.startswith("ablation") else set()
            tuning.tell(job, min(cost(job.config, job.instance, job.seed), job.cap))
    result = tuning.result()
    assert caps == {190}
    assert steps_of(result)[0] == {"cache"}
    assert result.to_dict()["ablation_check"]["default_cost"] > 190  # PAR10 on the last instance


@pytest.mark.parametrize(
    "options",
    [
        {"schedule": "eager"},
        {"search": "sampling"},
        {"search": "iterated", "budget": 150},
        {"callback": lambda result: True},
    ],
)
def test_it_follows_any_kind_of_search(options):
    result = tune(ablation=80, **options)
    gain, kept = (20 - true_cost(each) for each in (result.best.config, result.simplest))
    assert result.finished
    assert kept >= 0.85 * gain > 0
    assert changes_of(result.simplest) <= set(GOOD)


def test_a_time_budget_that_is_spent_does_not_stop_it():
    def slow(config, instance, seed):
        return racing.Outcome(cost(config, instance, seed), seconds=1)

    result = tune(slow, budget={"target_seconds": 60}, test_instances=range(10, 16))
    assert result.finished
    assert changes_of(result.simplest) == set(GOOD)


def test_a_default_that_wins_costs_nothing():
    target = Counted(lambda config, instance, seed: float(config["cache"] == "on"))
    result = tune(target, {"cache": SWITCH}, candidates={})
    assert (len(target.calls), len(result.ablation)) == (result.evaluation_count, 0)
    assert result.simplest == {"cache": "off"}


def test_a_named_default_serves_and_a_child_without_one_comes_with_its_parent():
    bare = {
        name: {key: value for key, value in each.items() if key != "default"}
        for name, each in PARAMETERS.items()
    }
    result = tune(parameters=bare, candidates={"default": DEFAULT, "start": START})
    assert steps_of(result)[:2] == [{"cache", "size"}, {"left", "right"}]


def test_the_least_ablation_keeps_to_its_budget():
    target = Counted()
    result = tune(target, ablation=20, validation=0)
    assert result.evaluation_count < len(target.calls) <= result.evaluation_count + 20
    assert result.ablation.cost.notna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ablation": 5}, "at least 20"),
        ({"ablation": 10**6}, "10,?000"),
        ({"parameters": {"a": SWITCH, "b": {"range": [0, 1]}}}, "Give a `default` to b, or name"),
        ({"parameters": {f"p{n}": SWITCH for n in range(501)}}, "at most 500 parameters"),
    ],
)
def test_what_it_needs_is_said_before_anything_runs(options, message):
    target = Counted()
    with pytest.raises(racing.InputError, match=f"ablation: .*{message}"):
        tune(target, candidates={}, **options)
    assert not target.calls


def test_a_race_without_parameters_is_refused():
    with pytest.raises(racing.InputError, match="needs `parameters`"):
        racing.race(cost, {"default": DEFAULT, "b": START}, [1], budget=50, ablation=50)


def test_a_step_that_removes_failures_is_named_for_that():
    def crashes_without_a_cache(config, instance, seed):
        crashes = config["cache"] == "off" and instance % 3 == 0
        return math.nan if crashes else cost(config, instance, seed)

    text = " ".join(str(tune(crashes_without_a_cache)).split())
    assert re.search(r"With cache=on[^.]*(\.\d+)?, failures fell from \d+ to 0", text)
