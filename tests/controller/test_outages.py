"""A target that stops working stops the run, and leaves no trace once it is mended."""

import dataclasses
import json
import random
import sqlite3
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import pytest

import racing
from racing._controller.voiding import Spares
from racing._errors import OutageError
from racing._evaluation import Attempt, Task
from racing._history import History, Pricing
from racing._history.records import Void
from racing._result import summarize
from racing._store import read_run
from tests.engine.eager_runs import Cluster, drive, killed_after
from tests.scenes import bowl, cube, field, noisy, outcome_of, work

SPACE = {name: {"range": [0.0, 1.0], "default": 0.8} for name in ("x0", "x1")}
RACE = {"candidates": field(4, 0.1), "instances": range(30), "budget": 160}
CAPPED = {"capping": True, "max_cap": 100_000}
JOBS = {
    "race": (noisy, RACE),
    "capped race": (work, RACE | CAPPED | {"instances": range(10), "budget": 100}),
    "tuning": (bowl, {"parameters": SPACE, "instances": range(8), "budget": 100}),
}


@dataclasses.dataclass
class Licensed:
    """It fails once it has worked `left` times. Its counts are no change to the target."""

    target: Callable = dataclasses.field(compare=False)
    left: int = dataclasses.field(default=10**9, compare=False)
    calls: Counter = dataclasses.field(default_factory=Counter, compare=False)

    def __call__(self, config, instance, seed):
        if self.left <= 0:
            return None
        self.left -= 1
        self.calls[str(config), instance, seed] += 1
        return self.target(config, instance, seed)


def run(target, options, **more):
    function = racing.tune if "parameters" in options else racing.race
    return function(target, **options | {"workers": 0} | more)


def void(folder):
    with closing(sqlite3.connect(Path(folder, "run.sqlite"))) as connection:
        return Counter(reason for (reason,) in connection.execute("SELECT reason FROM void"))


@pytest.mark.parametrize("job", JOBS)
def test_a_run_stops_and_then_resumes_as_if_nothing_had_happened(tmp_path, job):
    target, options = JOBS[job]
    whole = run(Licensed(target), options)
    for left in (whole.evaluation_count // 2, whole.evaluation_count - 4):
        folder, licensed = tmp_path / str(left), Licensed(target, left)
        with pytest.raises(racing.TargetError, match=f"stopped working after {left} ") as caught:
            run(licensed, options, out=folder)
        stored = racing.load(folder)
        assert outcome_of(stored) == outcome_of(caught.value.result)
        assert (stored.evaluation_count, stored.finished) == (left, False)
        assert "failed" not in set(stored.evaluations.status)
        assert void(folder)["outage"] >= 4
        licensed.left = 10**9
        assert outcome_of(run(licensed, options, out=folder)) == outcome_of(whole)
        assert licensed.calls.total() == whole.evaluation_count


@pytest.mark.parametrize("more", [{"budget": 140}, {"budget": 116}, {"ablation": 24}])
def test_a_finished_run_keeps_its_answer_when_more_is_asked_of_it_in_an_outage(tmp_path, more):
    target, options = JOBS["tuning"]
    licensed = Licensed(target)
    old = run(licensed, options, out=tmp_path / "a")
    run(licensed, options, out=tmp_path / "b")
    licensed.left = 0
    for _ in range(2):
        with pytest.raises(racing.TargetError, match="stopped working"):
            run(licensed, options, out=tmp_path / "a", **more)
    kept = racing.load(tmp_path / "a")
    assert (kept.best, kept.verdict, kept.stop_reason) == (old.best, old.verdict, old.stop_reason)
    assert kept.evaluations.equals(old.evaluations)
    assert "stopped working" in kept.warnings[0]
    licensed.left = 10**9
    mended, undisturbed = (run(licensed, options, out=tmp_path / each, **more) for each in "ab")
    assert outcome_of(mended) == outcome_of(undisturbed)


def test_an_outage_in_an_ablation_keeps_the_verdict(tmp_path):
    target, options = JOBS["tuning"]
    whole = run(Licensed(target), options, ablation=48)
    licensed = Licensed(target, whole.evaluation_count + 9)
    with pytest.raises(racing.TargetError) as caught:
        run(licensed, options, ablation=48, out=tmp_path)
    assert (caught.value.result.verdict, caught.value.result.ablation) == (whole.verdict, None)
    licensed.left = 10**9
    assert outcome_of(run(licensed, options, ablation=48, out=tmp_path)) == outcome_of(whole)
    assert max(licensed.calls.values()) == 1


@pytest.mark.parametrize("schedule", ["rounds", "eager"])
@pytest.mark.parametrize("budget", [200, {"wall_seconds": 25}, {"target_seconds": 200}])
def test_slow_runs_that_end_during_an_outage_do_not_hide_it(tmp_path, schedule, budget):
    options = {"candidates": field(5, 0.02), "budget": budget, "schedule": schedule}
    licensed = Licensed(noisy, 70)

    def seconds(task, cost):
        return 0.01 if licensed.left <= 0 else random.Random(task.seed).lognormvariate(-0.5, 1)

    with pytest.raises(OutageError):
        drive(Cluster(licensed, 8, seconds), tmp_path, **options)
    assert read_run(tmp_path).history.failure_count == 0
    resumed = drive(Cluster(noisy, 8), tmp_path, **options)
    assert (resumed.is_finished, resumed.history.failure_count) == (True, 0)
    if (schedule, budget) == ("rounds", 200):
        whole = drive(Cluster(noisy, 3), **options)
        assert summarize(resumed).to_dict() == summarize(whole).to_dict()


def test_an_eager_search_learns_nothing_from_an_outage(tmp_path):
    options = {"parameters": cube(2), "budget": 100}
    with pytest.raises(OutageError):
        drive(Cluster(Licensed(bowl, 40), 6), tmp_path, **options)
    history = drive(Cluster(bowl, 6), tmp_path, **options).history
    assert (history.is_finished, history.failure_count) == (True, 0)
    assert history.evaluation_count <= 100


def test_a_kill_before_the_check_loses_nothing(tmp_path):
    options = {"candidates": field(5, 0.02), "budget": 150, "schedule": "rounds", "width": 40}
    drive(Cluster(Licensed(noisy, 45), 1, at_each_look=killed_after(60)), tmp_path, **options)
    assert read_run(tmp_path).history.failure_count == 15
    resumed, whole = (drive(Cluster(noisy, 1), each, **options) for each in (tmp_path, None))
    assert summarize(resumed).to_dict() == summarize(whole).to_dict()


def test_a_target_that_hangs_from_some_point_on_is_an_outage_too():
    class Hanging(Cluster):
        def collect(self, timeout):
            hang = Attempt.timed_out(100.0, 100.0)
            is_down = len(self.returned) > 50
            return [(task, hang if is_down else each) for task, each in super().collect(timeout)]

    with pytest.raises(OutageError, match="time limit"):
        drive(Hanging(noisy, 4), candidates=field(5, 0.02), budget=200, timeout=100)


@pytest.mark.parametrize("schedule", ["rounds", "eager"])
@pytest.mark.parametrize("failure", [OSError("no licence"), float("inf")])
def test_ask_and_tell_hands_out_the_checks(schedule, failure):
    race, told = racing.Race(**RACE, schedule=schedule), 0

    def play():
        nonlocal told
        while not race.done:
            for job in race.ask():
                told += 1
                race.tell(job, noisy(job.config, job.instance, job.seed) if told <= 50 else failure)

    with pytest.raises(racing.TargetError, match="stopped working after 50 ") as caught:
        play()
    assert caught.value.result == race.result()
    assert (race.result().evaluation_count, race.done) == (50, False)


FAILS = {
    "a tenth of the instances": lambda config, instance, rng: instance % 10 == 3,
    "most instances": lambda config, instance, rng: instance % 4 > 0,
    "one config": lambda config, instance, rng: config["level"] == 0,
    "one config at times": lambda config, instance, rng: config["level"] == 0 and instance % 2,
    "at random": lambda config, instance, rng: rng.random() < 0.15,
}


@pytest.mark.parametrize("kind", FAILS)
def test_failures_of_the_targets_own_are_no_outage(kind):
    for seed in range(6):

        def target(config, instance, seed, rng=random.Random(seed)):  # noqa: B008
            return None if FAILS[kind](config, instance, rng) else noisy(config, instance, seed)

        assert run(target, RACE, seed=seed, width=40).finished


def test_a_search_that_keeps_to_a_failing_region_is_no_outage():
    def target(config, instance, seed):
        return None if config["x0"] < 0.75 else bowl(config, instance, seed)

    assert run(target, JOBS["tuning"][1]).best.config["x0"] >= 0.75


def test_a_kill_between_the_verdict_and_its_check_hides_no_outage(tmp_path):
    options = {"candidates": field(3, 0.02), "budget": 100, "schedule": "rounds"}
    whole = drive(Cluster(noisy, 1), **options)
    count = whole.history.evaluation_count
    cluster = Cluster(Licensed(noisy, count - 3), 1, at_each_look=killed_after(count))
    assert drive(cluster, tmp_path, **options).history.is_finished
    resumed = drive(Cluster(noisy, 1), tmp_path, **options)
    assert summarize(resumed).to_dict() == summarize(whole).to_dict()


def test_a_check_that_passes_changes_nothing_on_any_number_of_workers(tmp_path):
    def target(config, instance, seed):
        return None if instance >= 10 else noisy(config, instance, seed)

    options = {"candidates": field(3), "budget": 90, "test_instances": range(10, 22)}
    runs = [
        drive(Cluster(target, slots), tmp_path / str(slots), schedule="rounds", **options)
        for slots in (1, 7)
    ]
    assert summarize(runs[0]).to_dict() == summarize(runs[1]).to_dict()
    assert runs[0].is_finished
    assert set(void(tmp_path / "1")) == {"check"}


@pytest.mark.parametrize("job", JOBS)
def test_retry_failed_gives_the_run_that_would_have_been(tmp_path, job):
    target, options = JOBS[job]
    options = options | ({"ablation": 24} if job == "tuning" else {})
    whole, calls = run(target, options), Counter()

    def flaky(config, instance, seed):
        calls[None] += 1
        return None if calls[None] in (25, 31) else target(config, instance, seed)

    licensed = Licensed(flaky)
    assert "2 of" in run(licensed, options, out=tmp_path).warnings[0]
    assert "2 of" in run(licensed, options, out=tmp_path).warnings[0]
    assert outcome_of(run(licensed, options, out=tmp_path, retry_failed=True)) == outcome_of(whole)
    assert outcome_of(racing.load(tmp_path)) == outcome_of(whole)
    assert void(tmp_path)["retry"] == 2
    if job != "capped race":  # a capped run may be run again for longer
        assert sum(count > 1 for count in licensed.calls.values()) <= 2


def test_retrying_failures_that_stay_repeats_only_them_and_keeps_an_extension(tmp_path):
    licensed = Licensed(lambda config, at, seed: None if at == 7 else noisy(config, at, seed))
    options = RACE | {"candidates": field(3, 0.0), "instances": range(9), "out": tmp_path}
    run(licensed, options, budget=100)
    old = run(licensed, options)
    with pytest.raises(racing.InputError, match="already planned"):
        run(licensed, options, budget=100, retry_failed=True)
    licensed.left = 0
    with pytest.raises(racing.TargetError):
        run(licensed, options, retry_failed=True)
    assert racing.load(tmp_path).verdict == old.verdict
    licensed.left = 10**9
    assert 100 < run(licensed, options, retry_failed=True).evaluation_count <= 160
    with pytest.raises(racing.InputError, match="stored run"):
        run(licensed, RACE, retry_failed=True)


SOLVER = """
    import os, pathlib, random

    def solve(config, instance, seed):
        with open("calls", "a") as file:
            file.write(".")
        if os.path.getsize("calls") == 40:
            {event}
        size = float(pathlib.Path(instance).read_text())
        return size * config["x"] + random.Random(f"{{config}} {{seed}}").gauss(0, 1)
"""
SPEC = """
    target: {python: "solver.py:solve"}
    instances: data/*.txt
    candidates: {default: {x: 1.02}, other: {x: 1.0}, third: {x: 1.01}}
    budget: 100
"""
COMMAND = ("run", "spec.yaml", "--workers", 0, "--json")


def lay_out(project, event):
    project("spec.yaml", SPEC)
    project("solver.py", SOLVER.format(event=event))
    for number in range(6):
        project(f"data/{number}.txt", str(number))


def test_a_deleted_instance_stops_the_command_with_its_answer_so_far(project, cli):
    lay_out(project, "os.rename('data/4.txt', 'away')")
    done = cli(*COMMAND)
    assert (done.status, "data/4.txt has disappeared" in done.err) == (1, True)
    assert json.loads(done.out)["evaluation_count"] >= 39
    Path("away").rename("data/4.txt")
    done = cli(*COMMAND)
    assert (done.status, json.loads(done.out)["warnings"]) == (0, [])


@pytest.mark.parametrize(("text", "warnings"), [("9", 1), ("4", 0)])
def test_a_rewritten_instance_is_named_unless_it_is_the_same(project, cli, text, warnings):
    lay_out(project, f"open('data/4.txt', 'w').write('{text}'); os.utime('data/4.txt', (1, 1))")
    done = cli(*COMMAND)
    assert done.status == 0
    for found in (json.loads(done.out)["warnings"], racing.load("runs/spec").warnings):
        assert sum("rewritten during the run: data/4.txt." in each for each in found) == warnings


def test_the_flag_retries_with_mended_code_and_says_that_it_changed(project, cli):
    lay_out(project, "raise ValueError('a bug')")
    assert "a bug" in cli(*COMMAND).out
    lay_out(project, "pass")
    assert cli(*COMMAND).status == 2
    done = cli(*COMMAND, "--retry-failed")
    assert (done.status, "a bug" in done.out) == (0, False)
    assert "after a change to the file solver.py" in done.out


def test_an_eager_run_that_overspends_total_cost_still_ends():
    def steps(config, instance, seed):
        return (2 + abs(config["x0"] - 0.6)) * 3**instance

    for seed in range(3):
        options = {"deterministic": True, "schedule": "eager", "seed": seed, "workers": 0}
        budget = {"total_cost": 900}
        assert racing.tune(steps, cube(1), range(4), budget=budget, **options).finished


def test_a_spare_that_finished_serves_under_a_lower_cap_too():
    history = History(Pricing(cutoff=100), 1, False)
    history.apply(Void("spare", {"x": 1}, 0, 7, "ok", 40.0, 8.0, None, 100))
    spares = Spares(history)
    outcomes = [spares.outcome_of(Task(0, 0, 1, "c", {"x": 1}, 0, 7, cap)) for cap in (50, 10)]
    assert outcomes == [Attempt("ok", 40, 8), Attempt("capped", 10, 2)]
