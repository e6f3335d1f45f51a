"""Caps and CPU time on this machine. What must hold on Ray too is in the contract."""

import os
import subprocess
import threading
import time

import pytest

from racing import Outcome
from racing._targets.limits import Limits
from racing._targets.python import PythonTarget
from tests.backends.capped_work import CPU, WALL, WORK, capped, target_of
from tests.backends.test_contract import NONE, ONE, attempts, backend_for, each_kind
from tests.scenes import is_gone, lines_of

here = pytest.mark.parametrize("place", [NONE, ONE])
pytestmark = pytest.mark.usefixtures("no_long_collections")


@each_kind
@here
def test_each_run_has_its_own_cap_and_the_cut_off_is_a_time_out(place, kind, project):
    script = project("work.py", WORK)
    with backend_for(place, target_of(kind, script, WALL)) as backend:
        short, long = attempts(backend, capped(("sleep", 0.1), ("sleep", 100)))
    assert (short.status, short.cost, long.status) == ("capped", 0.1, "ok")
    assert long.cost >= 0.7
    with backend_for(place, target_of(kind, script, Limits(None, 0.2, "time", True))) as backend:
        (last,) = attempts(backend, capped(("hang", 0.2)))
    assert (last.status, last.cost) == ("timeout", None)


@each_kind
def test_cpu_time_counts_a_process_that_nobody_waits_for(kind, project):
    with backend_for(ONE.values[0], target_of(kind, project("work.py", WORK), CPU)) as backend:
        (attempt,) = attempts(backend, capped(("orphan", None)))
    assert 0.5 <= attempt.cost < 0.8


@each_kind
@here
def test_under_cpu_time_a_run_that_hangs_still_times_out(place, kind, project):
    limits = Limits(0.5, 200, "cpu-time", True)
    with backend_for(place, target_of(kind, project("work.py", WORK), limits)) as backend:
        (attempt,) = attempts(backend, capped(("hang", 100)))
    assert attempt.status == "timeout"


def test_a_worker_outlives_a_cap_unless_the_function_will_not_stop(tmp_path):
    log = tmp_path / "workers"

    def target(config, instance, seed):
        with log.open("a") as file:
            print(os.getpid(), file=file)
        if config["path"] == "thread":
            threading.Thread(target=time.sleep, args=(600,)).start()
        while config["path"] != "quick":
            try:
                time.sleep(600)
            except BaseException:
                if config["path"] != "deaf":
                    raise

    jobs = capped(("plain", 0.3), ("thread", 0.3), ("deaf", 0.3), ("quick", 100))
    with backend_for(ONE.values[0], PythonTarget(target, WALL)) as backend:
        statuses = [each.status for each in attempts(backend, jobs)]
    assert statuses == ["capped"] * 3 + ["ok"]
    first, second, *others = lines_of(log)
    assert first == second
    assert len({second, *others}) == 3


def test_in_this_process_a_cap_kills_only_what_the_run_started():
    started = []

    def target(config, instance, seed):
        try:
            with subprocess.Popen(["sleep", "600"]) as child:
                started.append(child.pid)
                child.wait()
        except BaseException:
            return 0  # which must not pass for a quick success

    with subprocess.Popen(["sleep", "600"]) as bystander:
        try:
            with backend_for(NONE.values[0], PythonTarget(target, WALL)) as backend:
                (attempt,) = attempts(backend, capped(("", 0.5)))
            assert (attempt.status, is_gone(started[0]), bystander.poll()) == ("capped", True, None)
        finally:
            bystander.kill()


def test_a_worker_outlives_a_time_out_at_the_cut_off():
    def target(config, instance, seed):
        time.sleep(600 if config["path"] == "hang" else 0)
        return Outcome(0, metrics={"worker": os.getpid()})

    limits, jobs = Limits(0.5, 0.5, "time", True), [(x, 0.5) for x in ("quick", "hang", "quick")]
    with backend_for(ONE.values[0], PythonTarget(target, limits)) as backend:
        before, hung, after = attempts(backend, capped(*jobs))
    assert hung.status == "timeout"
    assert before.extras == after.extras is not None


def test_what_a_worker_imports_for_a_config_does_not_count_against_the_limit():
    class SlowToLoad:
        def __reduce__(self):
            return time.sleep, (1.0,)

    with backend_for(ONE.values[0], PythonTarget(lambda *given: 1, Limits(0.5))) as backend:
        (attempt,) = attempts(backend, capped((SlowToLoad(), None)))
    assert attempt.status == "ok"
