"""The command line on real nodes, while a worker, the controller, the head or a node dies."""

import json
import os
import re
import signal
from collections import Counter

import psutil

import racing
from tests.backends.ray.held_solver import (
    Watch,
    assert_nothing_lost_or_repeated,
    wait_until_gone,
    write_race,
)
from tests.backends.ray.nodes import ON_NODES
from tests.scenes import outcome_of, wait_until

pytestmark = ON_NODES


def ray_worker_of(pid):
    return psutil.Process(pid).parent().parent()


def read_until(process, text):
    said = ""
    while text not in said:
        line = process.stderr.readline()
        assert line, said
        said += line


def assert_as_at_home(process, file):
    printed, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    expected = racing.run(file, workers=0)
    assert json.loads(printed) == expected.to_dict()
    assert outcome_of(racing.load("runs/race")) == outcome_of(expected)
    assert set(expected.evaluations.status) == {"ok"}


def test_a_wrong_token_is_named(cluster, spec, start):
    environment = os.environ | {"RAY_AUTH_TOKEN": "0" * 64}
    process = start("run", spec(), "--ray", cluster.address, env=environment)
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert "Set RAY_AUTH_TOKEN" in errors


def test_a_killed_worker_and_a_killed_controller_change_nothing(cluster, spec, watch, start):
    file = spec()
    command = ("run", file, "--ray", cluster.address, "--json")
    watch.hold_after(20)
    process = start(*command)
    solvers = watch.held()
    watch.hold_after(30)
    for worker in [ray_worker_of(pid) for pid in solvers]:
        worker.kill()
    wait_until_gone(solvers)

    solvers = watch.held()
    wait_until(lambda: racing.load("runs/race").evaluation_count == len(watch.calls) - 4)
    process.kill()
    wait_until_gone(solvers)

    watch.hold_after(10)
    process = start(*command, start_new_session=True)
    solvers = watch.held()
    wait_until(lambda: racing.load("runs/race").evaluation_count == len(watch.calls) - 6, 30)
    os.killpg(process.pid, signal.SIGINT)
    printed, errors = process.communicate(timeout=120)
    assert (process.returncode, json.loads(printed)["finished"]) == (130, False)
    assert "Traceback" not in errors
    wait_until_gone(solvers)

    watch.hold_after(10**6)
    process = start(*command)
    process.wait(120)
    calls = Counter(watch.calls)
    assert_as_at_home(process, file)
    assert len(calls) == racing.load("runs/race").evaluation_count
    assert calls.total() <= len(calls) + 6 + 4  # those held, and any that began as Ctrl-C came


def test_after_the_head_dies_the_same_command_resumes(cluster, spec, watch, start):
    file = spec()
    command = ("run", file, "--ray", cluster.address, "--json")
    watch.hold_after(40)
    process = start(*command)
    solvers = watch.held()
    cluster.head.process("gcs_server").kill()
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert "the same command resumes" in errors
    assert racing.load("runs/race").evaluation_count >= 38
    wait_until_gone(solvers)

    cluster.kill()
    cluster.start_head()
    cluster.add_node()
    watch.hold_after(10**6)
    assert_as_at_home(start(*command), file)


# This comes last, so that no driver joins just after a node has gone.
def test_runs_of_both_schedules_wait_for_late_nodes_and_outlive_one(
    cluster, project, watch, start, tmp_path_factory
):
    """They share the nodes, which are slow to start, and each has two slots of its own."""
    eager_watch = Watch(tmp_path_factory.mktemp("watch"))
    file = write_race(project, watch, "{custom: {licence: 1}}")
    eager_file = write_race(project, eager_watch, "{custom: {seat: 1}}", folder="eager")
    watch.hold_after(20)
    eager_watch.hold_after(10)
    rounds = start("run", file, "--ray", cluster.address, "--json")
    eager = start("run", eager_file, "--ray", cluster.address, "--schedule=eager", "--out=out")

    def both_say(text):
        read_until(rounds, text.format("licence"))
        read_until(eager, text.format("seat"))

    both_say("Waiting for a node to join. An evaluation needs 1 CPU, 1 {}")
    demands = [rf"{name}.*: \d+\+ pending" for name in ("licence", "seat")]
    wait_until(lambda: all(map(re.search, demands, [cluster.status()] * 2)))
    first = cluster.add_node(cpus=4, licence=2, seat=2)
    both_say("can now run 2 at once")
    solvers = watch.held() + eager_watch.held()
    for each in (watch, eager_watch):
        each.hold_after(10**6)
    first.process("raylet").kill()
    wait_until_gone(solvers)
    both_say("Waiting for a node to join")
    second = cluster.add_node(cpus=4, licence=2, seat=2)
    assert_as_at_home(rounds, file)
    assert eager.wait(120) == 0
    assert_nothing_lost_or_repeated(racing.load("out"), eager_watch, interrupted=2)
    assert second.depots() == []
