import time

import pytest

import racing
from tests.scenes import DropsNobody, bowl, cube, field, noisy


def timed(target):
    """Instances 0 to 9 take from 0.01 to 10 seconds, by the target's own account."""
    return lambda c, i, s: racing.Outcome(target(c, i, s), seconds=0.01 * 1000 ** (i / 9))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("validation", [0, None])
def test_a_tuning_uses_nine_tenths_of_its_time_when_instances_differ_1000_fold(seed, validation):
    options = {"budget": {"target_seconds": 600}, "seed": seed, "validation": validation}
    result = racing.tune(timed(bowl), cube(3), range(10), workers=0, **options)
    assert 540 <= result.evaluations.seconds.sum() <= 600
    assert result.finished


def test_a_race_ends_on_time_with_a_verdict_and_can_be_extended(tmp_path):
    options = {"rule": DropsNobody(), "out": tmp_path, "workers": 0, "lookahead": 1}
    for seconds in (1000, 2000):
        result = racing.race(
            timed(noisy), field(3), range(10), budget={"target_seconds": seconds}, **options
        )
        assert 0.9 * seconds <= result.evaluations.seconds.sum() <= seconds
        assert result.stop_reason == "the time budget is spent"
        assert result.verdict.finding != "not validated"
        assert racing.load(tmp_path).to_dict() == result.to_dict()
    assert not result.evaluations.duplicated(["candidate", "seed"]).any()


def test_the_first_limit_to_be_met_ends_the_run():
    budget = {"evaluations": 60, "target_seconds": 1e6}
    result = racing.race(
        timed(noisy), field(3), range(10), budget=budget, rule=DropsNobody(), workers=0
    )
    assert (result.evaluation_count, result.stop_reason) == (60, "the budget is spent")


def test_the_clock_ends_a_run_whose_evaluations_never_would(tmp_path):
    def target(config, instance, seed):
        with open(tmp_path / "calls", "a") as file:  # noqa: PTH123
            file.write(".")
            if file.tell() > 13:
                time.sleep(600)
        return config["level"]

    budget = {"wall_seconds": 4}
    result = racing.race(target, field(2), [0], budget=budget, rule=DropsNobody(), workers=1)
    assert (result.best.name, result.evaluation_count) == ("l0", 13)
    assert result.stop_reason == "the time budget is spent"


def test_time_that_ends_before_any_comparison_is_an_error_that_keeps_the_work(tmp_path):
    def slow(config, instance, seed):
        return racing.Outcome(config["level"], seconds=10)

    with pytest.raises(racing.RunError, match="larger budget"):
        racing.race(slow, field(5), [0], budget={"target_seconds": 25}, out=tmp_path, workers=0)
    assert racing.load(tmp_path).evaluation_count == 3
    result = racing.race(
        slow, field(5), [0], budget={"target_seconds": 500}, out=tmp_path, workers=0
    )
    assert result.best.name == "l0"


def one_second(config, instance, seed):
    return racing.Outcome(bowl(config, instance, seed) + config.get("n", 0), seconds=1)


def test_retries_count_against_the_time():
    def target(config, instance, seed):
        calls.append(seed)
        return racing.Outcome(float("nan") if config["level"] else 1.0, seconds=1)

    calls = []
    options = {"budget": {"target_seconds": 50}, "retries": 3, "rule": DropsNobody()}
    table = racing.race(target, field(2), [0], workers=0, **options).evaluations
    tries = table.query("status == 'failed'").seconds
    assert tries.iloc[0] == tries.max() == 4  # time may run out before the last ones' retries
    assert table.seconds.sum() == len(calls) <= 53


def test_time_that_never_passes_is_an_error_and_not_an_endless_run():
    race = racing.Race(field(2), [0], budget={"target_seconds": 1}, rule=DropsNobody())
    with pytest.raises(racing.RunError, match=r"Outcome\(cost, seconds"):
        for _ in range(3):
            for job in race.ask():
                race.tell(job, 1.0)


def test_a_space_that_the_time_cannot_cover_is_searched_and_not_enumerated():
    space = {"n": {"range": [1, 30], "type": "int"}}
    assert racing.tune(one_second, space, [0], budget={"target_seconds": 25}, workers=0).finished


def test_a_short_time_is_not_all_spent_on_the_start():
    result = racing.tune(one_second, cube(2), [0], budget={"target_seconds": 80}, workers=0)
    assert len(result.evaluations.query("round == 1")) <= 20


def test_the_verdict_gets_the_time_for_the_blocks_that_were_asked_for():
    options = {"budget": {"target_seconds": 300}, "validation": 30}
    assert racing.tune(one_second, cube(2), [0], workers=0, **options).verdict.block_count >= 29


def test_test_instances_take_nothing_from_an_extension(tmp_path):
    def target(config, instance, seed):
        return racing.Outcome(noisy(config, instance, seed), seconds=1)

    options = {"rule": DropsNobody(), "test_instances": range(10, 60), "out": tmp_path}
    for seconds in (60, 120):
        budget = {"target_seconds": seconds}
        result = racing.race(target, field(3), range(10), budget=budget, workers=0, **options)
        assert 0.9 * seconds <= (result.evaluations.stage == "race").sum() <= seconds


@pytest.mark.parametrize("schedule", ["rounds", "eager"])
def test_a_failure_counts_if_time_runs_out_before_its_retry(schedule):
    options = {"budget": {"target_seconds": 100}, "retries": 1, "validation": 0}
    race = racing.Race(field(3), range(10), rule=DropsNobody(), schedule=schedule, **options)
    told, failed = 0, None
    while not race.done:
        for job in race.ask(3):
            if failed and (job.candidate, job.seed) == (failed.candidate, failed.seed):
                continue  # the retry never ends
            told += 1
            failed = job if told == 10 else failed
            cost = None if job is failed else noisy(job.config, job.instance, job.seed)
            race.tell(job, racing.Outcome(cost, seconds=100 if told == 11 else 1))
    rows = race.result().evaluations.query("status == 'failed'")
    assert [*zip(rows.candidate, rows.seed, strict=True)] == [(failed.candidate, failed.seed)]


def test_the_time_of_a_failure_is_charged_while_its_retry_waits():
    def target(config, instance, seed):
        calls.append(seconds := 50 if len(calls) >= 9 and config["level"] else 1)
        return racing.Outcome(None if seconds > 1 else config["level"], seconds=seconds)

    calls, options = [], {"retries": 1, "width": 30, "validation": 0, "workers": 0}
    budget = {"target_seconds": 100}
    racing.race(target, field(3), range(10), budget=budget, rule=DropsNobody(), **options)
    assert sum(calls) < 100 + 50
