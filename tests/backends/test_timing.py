"""Warnings about what bends measured times."""

import os

import pytest

import racing
from racing._backends.cpus import usable_cores, usable_cpus
from racing._backends.timing import Machine, TimingWatch, crowding_warning
from racing._evaluation import Attempt
from racing._result.warnings import idle_warning
from racing._spec import parse_spec

PLAIN, THREADED = Machine("a", cores=4, cpus=4), Machine("a", cores=4, cpus=8)


@pytest.mark.parametrize(
    ("machine", "slots", "cpus", "clock", "advised"),
    [
        (PLAIN, 4, 1, "time", None),
        (PLAIN, 5, 1, "time", 4),
        (PLAIN, 3, 2, "time", 2),
        (PLAIN, 1, 16, "time", None),
        (PLAIN, 8, 1, "cpu-time", None),
        (THREADED, 8, 1, "cpu-time", 4),
    ],
)
def test_evaluations_that_share_a_core_are_warned_of(machine, slots, cpus, clock, advised):
    warning = crowding_warning(machine, slots, cpus, clock)
    assert f"at most {advised} at once" in warning if advised else warning is None


@pytest.mark.parametrize(("keys", "is_given"), [({"cost": "time"}, True), ({}, False)])
def test_only_a_run_that_measures_time_is_warned(caplog, keys, is_given):
    workers = usable_cores() + 1
    racing.race({"command": "echo 1"}, [{}, {}], [1], budget=2, workers=workers, **keys)
    assert (f"{workers} evaluations at once share" in caplog.text) == is_given


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs processor affinity")
def test_the_threads_of_one_core_count_once(project, tmp_path):
    assert usable_cores(tmp_path) == usable_cpus()
    for number in os.sched_getaffinity(0):
        project(f"cpu{number}/topology/thread_siblings_list", "0-255\n")
    assert usable_cores(tmp_path) == 1


def test_a_slow_node_is_named_once():
    notices = []
    watch = TimingWatch("time", 1, notices.append)
    for name, seconds in {"a": 1.1, "b": 1.0, "c": 1.5, "d": 3.0}.items():
        watch.add(Machine(name, 4, 4), seconds, slots=4)
    (notice,) = notices
    assert "the node c took 1.5 times as long as b" in notice


def test_check_and_run_warn_when_the_work_is_not_in_the_cpu_time(project, cli):
    project(
        "race.yaml",
        """
        target: {command: "sleep {config.wait}", cost: cpu-time}
        instances: [1]
        candidates: {default: {wait: 0.1}, other: {wait: 0.12}}
        budget: 12
        validation: 0
        """,
    )
    warning = "CPU time was far below the time on the clock"
    assert warning in cli("check", "race.yaml").out
    done = cli("run", "race.yaml", "--workers=0")
    assert warning in " ".join(done.err.split())
    assert warning in " ".join(done.out.split())


@pytest.mark.parametrize(
    ("cost", "times", "warns"),
    [
        ("cpu-time", [(0.9, 1), (4, 1), (0.001, 0.02)], False),
        ("cpu-time", [(0.9, 1)] * 9 + [(0.1, 1)], False),
        ("cpu-time", [(0.9, 1), (0.1, 1)], True),
        ("last-number", [(0.1, 1)], False),
    ],
)
def test_short_runs_and_a_rare_wait_get_no_such_warning(cost, times, warns):
    spec = parse_spec({"target": {"command": "a", "cost": cost}, "candidates": [{}], "budget": 9})
    assert bool(idle_warning([Attempt("ok", *each) for each in times], spec)) == warns
