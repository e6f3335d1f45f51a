"""Every backend stops a run at its cap, and counts the CPU time of its whole tree."""

import gc
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from racing._evaluation import Task
from racing._targets.command import CommandTarget
from racing._targets.command_line import CommandLine
from racing._targets.limits import Limits
from racing._targets.python import PythonTarget
from racing._targets.reference import Reference
from tests.backends.test_contract import NONE, ONE, RAY, attempts, backend_for, in_workers
from tests.scenes import STUBBORN_TREE, is_gone, lines_of, wait_until

anywhere = pytest.mark.parametrize("place", [NONE, ONE, RAY])
here = pytest.mark.parametrize("place", [NONE, ONE])
each_kind = pytest.mark.parametrize("kind", ["python", "command"])
WALL, CPU = Limits(200, 200, "time", True), Limits(200, 200, "cpu-time", True)

WORK = """
    import os, sys, time

    def burn(seconds):
        end = time.process_time() + seconds
        while time.process_time() < end:
            pass

    def fork(action):
        if not (pid := os.fork()):
            action()
            os._exit(0)
        return pid

    def work(how):
        if how == "sleep":
            time.sleep(0.7)
        if how == "hang":
            time.sleep(600)
        if how == "family":  # 0.2 s each in itself, a child and a grandchild
            child = fork(lambda: (burn(0.2), os.waitpid(fork(lambda: burn(0.2)), 0)))
            burn(0.2)
            os.waitpid(child, 0)
        if how == "orphan":  # nobody waits for the grandchild, which ends first
            reader, writer = os.pipe()
            os.waitpid(fork(lambda: fork(lambda: (burn(0.6), time.sleep(0.4)))), 0)
            os.close(writer)
            os.read(reader, 1)
        if how == "endless child":
            os.waitpid(fork(lambda: burn(600)), 0)

    def solve(config, instance, seed):
        work(config["path"])

    if __name__ == "__main__":
        work(sys.argv[1])
"""


@pytest.fixture(autouse=True)
def no_long_collections():
    """Without workers, this whole process is timed, and earlier tests have filled its heap."""
    gc.freeze()
    yield
    gc.unfreeze()


def target_of(kind, script, limits):
    if kind == "python":
        return PythonTarget(Reference.parse(f"{script.name}:solve", script.parent), limits)
    line = CommandLine([sys.executable, "-S", str(script), "{config.path}"])
    return CommandTarget(line, script.parent, limits)


def capped(*jobs):
    return [Task(0, n, 1, "c", {"path": word}, 0, n, cap) for n, (word, cap) in enumerate(jobs)]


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
@anywhere
def test_cpu_time_counts_descendants_and_not_waiting(place, kind, project):
    jobs = capped(("family", None), ("sleep", 0.4), ("endless child", 0.3), ("family", 50))
    with backend_for(place, target_of(kind, project("work.py", WORK), CPU)) as backend:
        family, sleeper, endless, again = attempts(backend, jobs)
    assert 0.6 <= family.cost < 0.8
    assert 0.6 <= again.cost < 0.8
    assert sleeper.status == "ok"
    assert sleeper.cost < 0.2 < 0.7 <= sleeper.seconds
    assert (endless.status, endless.cost) == ("capped", 0.3)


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
