"""Warnings about what bends measured times."""

import os

import pytest

import racing
from racing._backends.cpus import usable_cores, usable_cpus
from racing._backends.timing import Machine, TimingWatch, crowding_warning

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
