"""`--ray` without an address, which starts a Ray of its own."""

import json
import signal

import psutil
import pytest

from tests.scenes import is_gone, lines_of, wait_until

pytestmark = pytest.mark.ray

SPEC = """
    target: {python: 'solver.py:solve'}
    instances: [1]
    candidates: [{x: 1}, {x: 2}]
    budget: 10
"""
SOLVER = """
    import os, time

    def solve(config, instance, seed):
        print("chatter")
        with open("pids", "a") as file:
            print(os.getpid(), file=file)
        time.sleep(600)
"""


def test_sigterm_gives_clean_json_and_leaves_no_process(project, start, tmp_path):
    project("solver.py", SOLVER)
    process = start("run", project("race.yaml", SPEC), "--ray", "--workers", 1, "--json")
    wait_until(lambda: lines_of(tmp_path / "pids") or process.poll() is not None)
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGTERM)
    printed, errors = process.communicate(timeout=120)
    assert (process.returncode, json.loads(printed)["finished"]) == (130, False)
    assert "Traceback" not in errors
    wait_until(lambda: all(is_gone(each.pid) for each in family))


def test_a_need_that_this_machine_cannot_meet_is_an_error(project, start):
    project("solver.py", SOLVER)
    spec = project("race.yaml", SPEC.replace("solve'", "solve', resources: {memory: 900TB}"))
    process = start("run", spec, "--ray", "--workers", 1)
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 2
    assert "needs 1 CPU, 900,000 GB of memory. The most on any node is" in errors
