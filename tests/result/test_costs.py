"""Time-outs, infinite and huge costs and penalties, from the target to what is printed."""

import math
import sys
import time

import pytest

import racing
from tests.scenes import bowl, cube, noisy

PAIR = {"default": {"level": 100}, "new": {"level": 90}}
TESTS = range(100, 130)
DIRECTIONS = pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])


def race(target, **options):
    options = {"test_instances": TESTS, "budget": 40, "workers": 0} | options
    return racing.race(target, options.pop("candidates", PAIR), range(10), **options)


def sleeper(config, instance, seed):
    time.sleep(0.1 if not config["hangs"] else 30 if instance % 5 == 0 else 0)


@pytest.mark.parametrize("kind", ["command", "function"])
@pytest.mark.parametrize(
    ("options", "price"), [({"timeout": 1.5}, 1.5), ({"timeout": 0.6, "par": 10}, 6)]
)
def test_a_config_that_hangs_on_every_fifth_instance_loses(project, kind, options, price):
    project("solve", "case $1,$2 in 0,*) sleep 0.1;; 1,[05]) sleep 30;; esac")
    result = racing.race(
        sleeper if kind == "function" else {"command": "sh solve {config.hangs} {instance}"},
        {"default": {"hangs": 0}, "rival": {"hangs": 1}},
        range(5),
        test_instances=range(5, 10),
        budget=10,
        cost="time",
        rule="t-race",
        workers=2,
        **options,
    )
    verdict = result.verdict
    assert (result.best.name, verdict.finding) == ("default", "nothing beat the default")
    assert price / 5 <= verdict.baseline_cost < price / 5 + 0.2
    assert ("against at least" in verdict.text) == ("par" not in options)
    assert set(result.evaluations.query("status == 'timeout'").counted_cost) == {price}


def test_a_crash_is_no_cheaper_than_a_time_out():
    def target(config, instance, seed):
        seconds = 0.2 if config["level"] == 100 else 0.01 if instance % 5 else 1 / 0
        return racing.Outcome(0, seconds=seconds)

    rule = {"name": "t-race", "first_test": 10}
    assert race(target, cost="time", timeout=3, rule=rule).best.name == "default"


def test_par_prices_what_a_function_returns_and_needs_a_bound():
    result = race(lambda config, *_: config["level"], par={"bound": 95, "factor": 10})
    assert (result.verdict.cost, result.verdict.baseline_cost) == (90, 950)
    assert set(result.evaluations.cost) == {90, 950}
    with pytest.raises(racing.InputError, match="par: a factor alone needs a `timeout`"):
        race(noisy, par=10)


@DIRECTIONS
@pytest.mark.parametrize("failure", [math.inf, math.nan])
def test_failures_of_the_winner_are_named_and_left_out_of_its_mean(direction, sign, failure):
    def target(config, instance, seed):
        fails = config["level"] == 90 and instance in (101, 111, 121)
        return sign * (failure if fails else config["level"])

    result = race(target, direction=direction)
    verdict = result.verdict
    assert (verdict.finding, verdict.failures, verdict.baseline_failures) == ("mixed", 3, 0)
    assert (verdict.cost, verdict.baseline_cost) == (sign * 90, sign * 100)
    assert (verdict.wins, verdict.losses) == (27, 3)
    assert (
        "(3 in the verdict; on instances 101, 111 and 121), and the default had no" in verdict.text
    )
    assert "On the 27 runs where both have a cost" in verdict.text
    assert result.warnings[0].startswith("3 of ")


@DIRECTIONS
def test_a_default_that_never_gives_a_cost_has_no_mean(project, direction, sign):
    def target(config, instance, seed):
        return sign * (math.inf if config["level"] == 100 else 90)

    verdict = race(target, direction=direction, out="run").verdict
    assert (verdict.finding, verdict.cost, verdict.baseline_cost) == ("better", sign * 90, None)
    assert (verdict.difference, verdict.ratio) == (None, None)
    assert "the default has no finite cost" in verdict.text


def test_a_default_that_always_fails_is_beaten_on_three_instances_too():
    def target(config, instance, seed):
        return None if config["level"] == 100 else noisy(config, instance, seed)

    assert race(target, test_instances=range(20, 23), validation=20).verdict.finding == "better"


def test_the_few_runs_that_a_default_survives_make_no_total():
    def target(config, instance, seed):
        return 90 if config["level"] == 90 else 45 if instance % 10 == 0 else None

    verdict = race(target).verdict
    assert (verdict.finding, verdict.wins, verdict.ratio) == ("better", 27, pytest.approx(2))
    assert "Where both have a cost, it is typically 100% higher" in verdict.text
    assert "total" not in verdict.text


@DIRECTIONS
@pytest.mark.parametrize("huge", [1e30, 1e200, sys.float_info.max])
@pytest.mark.parametrize("rule", ["bayesian", "f-race", "t-race"])
@pytest.mark.parametrize("job", ["race", "tune"])
def test_a_huge_number_for_no_solution_is_a_result(project, cli, job, rule, huge, direction, sign):
    def target(config, instance, seed):
        if config["x0"] > 0.6 and instance % 2:
            return sign * huge if seed % 5 else None
        return sign * (1 + bowl(config, instance, seed))

    options = {"budget": 60, "rule": rule, "direction": direction, "workers": 0, "out": "run"}
    options["test_instances"] = range(10, 20)
    if job == "race":
        candidates = {"default": {"x0": 0.9}, "near": {"x0": 0.3}, "far": {"x0": 0.7}}
        result = racing.race(target, candidates, range(10), **options)
    else:
        space = {"x0": cube(1)["x0"] | {"default": 0.9}}
        result = racing.tune(target, space, range(10), **options)
    assert result.best.config["x0"] <= 0.6
    assert (result.verdict.finding, result.verdict.wins) == ("better", 10)
    assert racing.load("run").to_dict() == result.to_dict()
    assert cli("report", "run").status == 0


@DIRECTIONS
@pytest.mark.parametrize(("every", "finding"), [(1, "worse"), (2, "mixed")])
def test_a_penalty_that_rewards_failing_is_never_better(caplog, direction, sign, every, finding):
    def target(config, instance, seed):
        return None if config["level"] == 90 and instance % every == 0 else sign * 100

    result = race(target, direction=direction, on_failure={"penalty": sign * 5})
    assert (result.best.name, result.verdict.finding) == ("new", finding)
    assert any("can gain by failing" in each for each in result.warnings)
    assert caplog.text.count("can gain by failing") == 1


def test_the_warning_of_such_a_penalty_comes_with_the_first_cost_that_shows_it(caplog):
    tuning = racing.Tuning(cube(2), range(5), budget=100, on_failure={"penalty": 5})
    first, second, *_ = tuning.ask()
    tuning.tell(first, 4)
    assert not caplog.text
    tuning.tell(second, 6)
    assert "The penalty of 5 is better than some measured costs" in caplog.text
