"""What a command leaves running lives until the run ends, and no longer."""

import subprocess
from contextlib import closing
from pathlib import Path

import pytest

import racing
from racing._backends import Workload
from racing._backends.processes import ProcessBackend
from racing._evaluation import Instance, Task
from racing._targets.background import MOST_KEPT
from racing._targets.command import CommandTarget
from racing._targets.command_line import CommandLine
from racing._targets.limits import Limits
from tests.scenes import cube, field, is_gone, lines_of, wait_until

# Each call needs an answer from the server, which first writes more than a pipe holds.
SERVER = """
    while read call < requests; do
        head -c 200000 /dev/zero | tr '\\0' ' ' || exit
        echo > answers
    done
"""
RUNNER = """
    #!/bin/sh
    if [ ! -e pid ]; then
        mkfifo requests answers
        {} sh server &
        echo $! > pid
    fi
    echo > requests
    read answer < answers
    echo 1
"""


def call(target, script):
    return target.evaluate(Task(0, 0, 1, "c", {}, 0, 7), Instance("i", script))


@pytest.fixture
def target(tmp_path):
    with closing(
        CommandTarget(CommandLine(["sh", "-c", "{instance}"]), tmp_path, Limits(1))
    ) as made:
        yield made


@pytest.mark.parametrize("workers", [0, 1])
@pytest.mark.parametrize(
    ("launcher", "job", "subject"),
    [
        ("", racing.race, field(2)),
        ("env -i", racing.tune, cube(1)),
        ("setsid", racing.race, field(2)),
    ],
)
def test_a_server_from_the_first_call_serves_the_whole_run(
    project, launcher, job, subject, workers
):
    project("server", SERVER)
    project("runner", RUNNER.format(launcher), executable=True)
    target = {"command": "./runner {parameters}", "timeout": 20, "on_failure": "stop"}
    result = job(target, subject, [0], budget=12, workers=workers)
    assert result.evaluation_count > 4
    assert set(result.evaluations.cost) == {1}
    wait_until(lambda: is_gone(int(Path("pid").read_text())))


def test_the_server_of_an_irace_runner_ends_with_a_killed_run(project, start):
    project("server", SERVER)
    runner = RUNNER.format("env -i").replace("echo 1", "echo >> calls; echo 1")
    project("target-runner", runner, executable=True)
    project("parameters.txt", 'x "--x " r (0, 1)')
    project("Instances/a.txt", "a")
    process = start("run", project("scenario.txt", "maxExperiments = 100000"), "--workers", 1)
    wait_until(lambda: len(lines_of(Path("calls"))) > 3)
    process.kill()
    wait_until(lambda: is_gone(int(Path("pid").read_text())))


def test_a_time_out_ends_only_what_its_own_evaluation_started(target, tmp_path):
    earlier = int(call(target, "sleep 600 & echo $!").cost)
    attempt = call(target, "setsid sleep 600 & echo $!; wait")
    assert attempt.status == "timeout"
    wait_until(lambda: is_gone(int(attempt.extras["output"])))
    assert not is_gone(earlier)


def test_cancelling_ends_only_the_running_evaluation(tmp_path):
    scripts = ["sleep 600 & echo $!", "(setsid sleep 600 & echo $! > pid); sleep 600", "echo 5"]
    target = CommandTarget(CommandLine(["sh", "-c", "{instance}"]), tmp_path)
    first, second, third = (Task(0, place, 1, "c", {}, place, 7) for place in range(3))
    workload = Workload(target, [Instance("i", each) for each in scripts])
    with closing(ProcessBackend(workload, 1)) as backend:
        backend.submit([first, second])
        earlier = int(wait_until(lambda: backend.collect(0.1))[0][1].cost)
        (running,) = wait_until(lambda: lines_of(tmp_path / "pid"))
        backend.cancel()
        wait_until(lambda: is_gone(int(running)))
        backend.submit([third])
        assert [each.cost for _, each in wait_until(lambda: backend.collect(0.1))] == [5]
        assert not is_gone(earlier)
    wait_until(lambda: is_gone(earlier))


def test_a_process_that_never_stops_writing_does_not_hold_up_its_evaluation(target):
    assert call(target, "yes >&2 & echo 5").cost == 5


def test_a_command_that_always_leaves_a_process_does_not_fill_the_machine(target):
    pids = [int(call(target, "sleep 600 & echo $!").cost) for _ in range(MOST_KEPT + 2)]
    wait_until(lambda: all(map(is_gone, pids[MOST_KEPT:])))
    assert not any(map(is_gone, pids[:MOST_KEPT]))


def test_the_end_of_a_run_spares_other_processes(target):
    with subprocess.Popen(["sleep", "600"], start_new_session=True) as other:
        left = int(call(target, "env -i sleep 600 & echo $!").cost)
        target.close()
        wait_until(lambda: is_gone(left))
        is_spared = other.poll() is None
        other.kill()
    assert is_spared
