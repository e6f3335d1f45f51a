"""What every backend must do alike."""

import os
import random
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import racing
from racing._api.execution import open_backend
from racing._backends import Workload
from racing._evaluation import Instance, Task
from racing._targets.command import CommandTarget
from racing._targets.command_line import CommandLine
from racing._targets.limits import Limits
from racing._targets.python import PythonTarget
from racing._targets.reference import Reference
from tests.backends.capped_work import CPU, WALL, WORK, capped, target_of
from tests.scenes import (
    STUBBORN_TREE,
    bowl,
    cube,
    field,
    is_gone,
    lines_of,
    noisy,
    outcome_of,
    wait_until,
    work,
)

RAY = pytest.param({"workers": None, "ray": True}, id="ray", marks=pytest.mark.ray)
ONE, THREE, NONE = (
    pytest.param({"workers": n, "ray": False}, id=f"{n} workers") for n in (1, 3, 0)
)
everywhere = pytest.mark.parametrize("place", [NONE, THREE, RAY])
in_workers = pytest.mark.parametrize("place", [ONE, RAY])
each_kind = pytest.mark.parametrize("kind", ["python", "command"])


def tasks(*configs):
    return [Task(0, block, 1, "c", config, 0, block) for block, config in enumerate(configs)]


def backend_for(place, target, instance=None):
    return closing(open_backend(Workload(target, [Instance("i", instance)]), **place))


def attempts(backend, todo):
    backend.submit(todo)
    finished = []
    wait_until(lambda: finished.extend(backend.collect(0.1)) or len(finished) >= len(todo))
    assert sorted(task.block for task, _ in finished) == [task.block for task in todo]
    return [attempt for _, attempt in sorted(finished, key=lambda pair: pair[0].block)]


def delayed(target):
    def call(*arguments):
        time.sleep(random.SystemRandom().random() * 0.004)
        return target(*arguments)

    return call


# This comes first, so that Ray has not yet started in the process that is timed without workers.
@each_kind
@pytest.mark.parametrize("place", [NONE, ONE, RAY])
@pytest.mark.usefixtures("no_long_collections")
def test_cpu_time_counts_descendants_and_not_waiting(place, kind, project):
    jobs = capped(("family", None), ("sleep", 0.4), ("endless child", 0.3), ("family", 50))
    with backend_for(place, target_of(kind, project("work.py", WORK), CPU)) as backend:
        family, sleeper, endless, again = attempts(backend, jobs)
    assert 0.6 <= family.cost < 0.8
    assert 0.6 <= again.cost < 0.8
    assert sleeper.status == "ok"
    assert sleeper.cost < 0.2 < 0.7 <= sleeper.seconds
    assert (endless.status, endless.cost) == ("capped", 0.3)


@everywhere
def test_each_task_comes_back_once_from_a_closure_on_an_array(place):
    offset = 100
    target = PythonTarget(lambda config, instance, seed: instance.sum() + config["x"] + offset)
    with backend_for(place, target, np.arange(5)) as backend:
        results = attempts(backend, tasks(*({"x": x} for x in range(30))))
        assert backend.collect(0.01) == []
    assert [attempt.cost for attempt in results] == list(range(110, 140))


@everywhere
def test_an_exception_is_a_failure_with_its_traceback(place):
    with backend_for(place, PythonTarget(lambda config, *_: 1 / config["x"])) as backend:
        failed, fine = attempts(backend, tasks({"x": 0}, {"x": 2}))
    assert (failed.status, fine.cost) == ("failed", 0.5)
    assert "ZeroDivisionError" in failed.extras["error"]
    assert "1 / config" in failed.extras["output"]


@everywhere
def test_a_target_that_cannot_be_loaded_is_bad_input(place, project):
    folder = project("broken.py", "import no_such_module").parent
    target = PythonTarget(Reference.parse("broken.py:solve", folder))
    with pytest.raises(racing.InputError, match="no_such_module"), backend_for(place, target) as b:
        attempts(b, tasks({}))


@in_workers
def test_a_crash_is_reported_and_the_next_task_runs(place):
    def target(config, instance, seed):
        print("last words")
        return os._exit(7) if config["crash"] else 1.0

    with backend_for(place, PythonTarget(target)) as backend:
        crashed, fine = attempts(backend, tasks({"crash": True}, {"crash": False}))
    assert (crashed.status, crashed.extras["exit_status"], fine.cost) == ("crashed", 7, 1.0)
    assert "last words" in crashed.extras["output"]


@in_workers
def test_a_run_above_its_limit_of_memory_is_killed_and_the_next_task_runs(place):
    def target(config, instance, seed):
        held = b"x" * config["size"]
        time.sleep(len(held))
        return 1.0

    with backend_for(place, PythonTarget(target, Limits(memory=80 * 10**6))) as backend:
        killed, fine = attempts(backend, tasks({"size": 90 * 10**6}, {"size": 0}))
    assert (killed.status, fine.cost) == ("failed", 1.0)
    assert "`memory_limit` of 80 MB" in killed.extras["error"]


def stubborn(kind, script, limit):
    if kind == "python":
        return PythonTarget(Reference.parse("tree.py:solve", script.parent), Limits(limit))
    line = CommandLine([sys.executable, "-S", str(script), "{config.path}"])
    return CommandTarget(line, script.parent, Limits(limit))


@each_kind
@in_workers
def test_the_time_limit_kills_the_whole_tree(place, kind, project):
    script, pids = project("tree.py", STUBBORN_TREE), Path("pids").absolute()
    with backend_for(place, stubborn(kind, script, limit=2)) as backend:
        (attempt,) = attempts(backend, tasks({"path": str(pids)}))
        assert (attempt.status, attempt.extras["output"].strip()) == ("timeout", "working")
        assert len(lines_of(pids)) == 3
        wait_until(lambda: all(is_gone(int(pid)) for pid in lines_of(pids)))


@each_kind
@in_workers
def test_a_cap_kills_the_whole_tree(place, kind, project):
    script, pids = project("tree.py", STUBBORN_TREE), Path("pids").absolute()
    with backend_for(place, target_of(kind, script, WALL)) as backend:
        (attempt,) = attempts(backend, capped((str(pids), 1.5)))
        assert (attempt.status, attempt.cost, len(lines_of(pids))) == ("capped", 1.5, 3)
        assert 1.5 <= attempt.seconds < 100
        wait_until(lambda: all(is_gone(int(pid)) for pid in lines_of(pids)))


@each_kind
@in_workers
def test_cancelling_kills_the_whole_tree_and_forgets_the_queue(place, kind, project):
    script, pids = project("tree.py", STUBBORN_TREE), Path("pids").absolute()
    with backend_for(place, stubborn(kind, script, limit=None)) as backend:
        backend.submit(tasks({"path": str(pids)}))
        wait_until(lambda: backend.collect(0.05) or len(lines_of(pids)) == 3)
        backend.cancel()
        wait_until(lambda: backend.collect(0.05) or all(is_gone(int(x)) for x in lines_of(pids)))
        assert backend.collect(0.1) == []


@each_kind
@in_workers
def test_a_task_that_is_given_up_is_killed_and_tells_its_time(place, kind, project):
    script, pids = project("tree.py", STUBBORN_TREE), Path("pids").absolute()
    with backend_for(place, stubborn(kind, script, limit=None)) as backend:
        began, (running, unborn) = time.monotonic(), tasks({"path": str(pids)}, {"path": "/"})
        backend.submit([running])
        wait_until(lambda: backend.collect(0.05) or (lines_of(pids)[2:] and backend.running()))
        (age,), finished = backend.running().values(), []
        backend.give_up({running[:2], unborn[:2]})
        backend.submit([unborn])
        while len(finished) < 2:
            backend.give_up({running[:2], unborn[:2]})
            finished += backend.collect(0.05)
        seconds = {
            task.block: each.seconds for task, each in finished if each.status == "cancelled"
        }
        assert seconds[1] == 0 < age <= seconds[0] <= time.monotonic() - began
        wait_until(lambda: backend.collect(0.05) or all(is_gone(int(x)) for x in lines_of(pids)))
        backend.give_up(set())
        (attempt,) = attempts(backend, [unborn])  # the worker lives on, and cannot write to /
        assert attempt.status == "failed"


@pytest.mark.parametrize("place", [RAY])
def test_a_task_that_misses_its_cancellation_is_ended_by_force(place, project, monkeypatch):
    import ray

    cancel = ray.cancel
    monkeypatch.setattr(ray, "cancel", lambda task, force=False: force and cancel(task, force=True))
    script, pids = project("tree.py", STUBBORN_TREE), Path("pids").absolute()
    with backend_for(place, stubborn("command", script, limit=None)) as backend:
        backend.submit(tasks({"path": str(pids)}))
        wait_until(lambda: backend.collect(0.05) or len(lines_of(pids)) == 3)
        backend.cancel()
        wait_until(lambda: backend.collect(0.05) or all(is_gone(int(x)) for x in lines_of(pids)))


@pytest.mark.parametrize("place", [THREE, RAY])
def test_an_eager_race_does_not_wait_for_a_loser_that_hangs(place):
    def target(config, instance, seed):
        time.sleep(600 if config["level"] and instance == hanging else 0.01)
        return config["level"]

    options = {"budget": 200, "validation": 0, "hold_back": False, "schedule": "eager"}
    with racing.Race(field(2), range(100), **options | {"schedule": "rounds", "width": 40}) as race:
        hanging = [job.instance for job in race.ask()][::2][5]  # the block after the first test
    rule = type("DropsAtOnce", (), {"decide": lambda _, view: [racing.Drop("l1")]})()
    result = racing.race(target, field(2), range(100), rule=rule, **place, **options)
    assert (result.survivors, result.finished) == (["l0"], True)


@pytest.mark.parametrize("place", [ONE, THREE, RAY])
def test_a_race_gives_the_same_answer_under_random_delays(place):
    options = {"budget": 300, "width": 12, "lookahead": 2, "seed": 3}
    expected = racing.race(noisy, field(8, 0.4), range(9), workers=0, **options)
    found = racing.race(delayed(noisy), field(8, 0.4), range(9), **place, **options)
    assert expected.eliminations
    assert outcome_of(found) == outcome_of(expected)


@pytest.mark.parametrize("place", [ONE, THREE, RAY])
def test_a_tuning_gives_the_same_answer_under_random_delays(place):
    options = {"budget": 150, "lookahead": 1, "seed": 3}
    expected = racing.tune(bowl, cube(3), range(9), workers=0, **options)
    found = racing.tune(delayed(bowl), cube(3), range(9), **place, **options)
    assert outcome_of(found) == outcome_of(expected)


@pytest.mark.parametrize("place", [RAY])
@pytest.mark.parametrize(
    ("run", "subject"), [(racing.race, field(12)), (racing.tune, cube(3))], ids=["race", "tuning"]
)
def test_counted_work_under_capping_gives_the_same_answer_under_random_delays(place, run, subject):
    def solve(config, instance, seed, *, context):
        return min(slow_work(config, instance, seed), context.cap)

    options = {"budget": {"total_cost": 10_000}, "capping": True, "max_cap": 100_000}
    options |= {"width": 10, "lookahead": 1}
    slow_work = delayed(work)
    expected = run(solve, subject, range(4), workers=0, **options)
    assert "capped" in set(expected.evaluations.status)
    assert outcome_of(run(solve, subject, range(4), **place, **options)) == outcome_of(expected)
