"""Real processes, killed and interrupted."""

import json
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import racing
from tests.scenes import STUBBORN_TREE, is_gone, lines_of, outcome_of, wait_until

SOLVER = """
    import os, random, time

    def solve(config, instance, seed):
        if os.path.exists("slow"):
            with open("calls", "a") as file:
                print(config["x"], seed, file=file)
            time.sleep(random.random() * 0.02)
        while os.path.exists("gate") and len(open("calls").readlines()) > 40:
            time.sleep(0.05)
        return config["x"] + random.Random(f"{config} {seed}").gauss(0, 1)

    def both(config, instance, seed):
        return {"cost": solve(config, instance, seed), "gain": config["x"] + seed % 7 / 7}
"""
COMMON = "target: {python: 'logged.py:solve'}\ninstances: [1, 2, 3]\nwidth: 10\nlookahead: 1\n"
RACE = COMMON + f"budget: 2000\nrule: f-race\ncandidates: {[{'x': x / 400} for x in range(20)]}"
TUNING = COMMON + "budget: 500\nparameters: {x: {range: [0, 5]}, y: {choices: [a, b]}}"
FRONT = TUNING.replace(":solve", ":both").replace("500", "200") + (
    "\nobjectives: {cost: minimize, gain: maximize}\nconstraints: [gain >= 1]"
)
CALLS = Path("calls")


def stored():
    with suppress(racing.InputError):
        table = racing.load("runs/spec").evaluations
        return {
            f"{x} {seed}" for x, seed in zip(table.get("config.x", ()), table.seed, strict=True)
        }
    return set()


@pytest.mark.parametrize(
    ("spec", "kills"), [(RACE, 8), (TUNING, 5), (FRONT, 2)], ids=["race", "tuning", "front"]
)
def test_a_run_killed_at_random_moments_equals_an_undisturbed_one(project, start, spec, kills):
    project("logged.py", SOLVER)
    expected = racing.run(project("spec.yaml", spec), workers=0)
    project("slow", "")
    rng = random.Random(1)
    for _ in range(kills):
        safe, before = stored(), len(lines_of(CALLS))
        process = start(
            "run", "spec.yaml", "--workers", rng.choice([0, 1, 3]), stderr=subprocess.DEVNULL
        )
        goal = before + rng.randrange(180 if spec is RACE else 70)
        wait_until(lambda goal=goal: len(lines_of(CALLS)) >= goal)
        time.sleep(rng.random() * 0.1)
        process.kill()
        assert process.wait() == -signal.SIGKILL
        assert safe <= stored()
        assert spec is not RACE or not safe & set(lines_of(CALLS)[before:])
    assert stored()
    Path("slow").unlink()
    assert outcome_of(racing.run("spec.yaml", out="runs/spec", workers=0)) == outcome_of(expected)


@pytest.mark.parametrize("spec", [RACE, TUNING], ids=["race", "tuning"])
def test_an_eager_run_killed_at_random_moments_loses_and_repeats_nothing(project, start, spec):
    for name, text in {"logged.py": SOLVER, "slow": "", "spec.yaml": spec}.items():
        project(name, text)
    rng, flags = random.Random(2), ["--schedule", "eager", "--budget", 400]
    for is_last in (False, False, False, True):
        safe, before = stored(), len(lines_of(CALLS))
        process = start("run", "spec.yaml", "--workers", 3, *flags, stderr=subprocess.DEVNULL)
        goal = before + rng.randrange(60, 90)
        if not is_last:
            wait_until(lambda goal=goal: len(lines_of(CALLS)) >= goal)
            process.kill()
        assert process.wait() == (0 if is_last else -signal.SIGKILL)
        assert safe <= stored()
        assert spec is TUNING or not safe & set(lines_of(CALLS)[before:])
    result = racing.load("runs/spec")
    assert result.finished
    assert 350 < result.evaluation_count <= 400
    assert not result.evaluations.duplicated(["candidate", "instance", "seed"]).any()


def test_a_kill_during_a_write_loses_only_that_write(project):
    project("logged.py", SOLVER)
    expected = racing.run(project("spec.yaml", RACE), budget=300, out="run", workers=0)
    half_written = """
import os, sqlite3
connection = sqlite3.connect("run/run.sqlite")
connection.execute("PRAGMA cache_size = 1")
connection.execute("UPDATE evaluations SET cost = 0, extras = zeroblob(5000)")
os.kill(os.getpid(), 9)"""
    subprocess.run([sys.executable, "-c", half_written], check=False)
    assert Path("run/run.sqlite-journal").stat().st_size > 0
    assert outcome_of(racing.load("run")) == outcome_of(expected)


@pytest.mark.parametrize("workers", [0, 2])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_gives_the_result_so_far_and_no_finished_work_waits(
    project, start, number, workers
):
    for name, text in {"logged.py": SOLVER, "slow": "", "gate": "", "spec.yaml": RACE}.items():
        project(name, text)
    process = start("run", "spec.yaml", "--json", "--workers", workers)
    wait_until(lambda: len(stored()) >= 41 - max(workers, 1))  # while the next ones never end
    process.send_signal(number)
    output, errors = process.communicate()
    result = json.loads(output)
    assert (process.returncode, result["stop_reason"], result["finished"]) == (
        130,
        "interrupted",
        False,
    )
    assert result["best"]["name"] in result["survivors"]
    assert "Traceback" not in errors


@pytest.mark.parametrize(
    ("number", "workers"), [(signal.SIGKILL, 1), (signal.SIGINT, 1), (signal.SIGINT, 0)]
)
def test_no_solver_outlives_the_run(project, start, number, workers):
    project("tree.py", STUBBORN_TREE)
    spec = "target: {command: '{python} tree.py {config.to}'}\ninstances: [1]\nbudget: 9\n"
    process = start("run", project("s.yaml", spec + "candidates: [to: pids]"), "--workers", workers)
    wait_until(lambda: len(lines_of(Path("pids"))) == 3)
    process.send_signal(number)
    wait_until(lambda: all(is_gone(int(pid)) for pid in lines_of(Path("pids"))))


def test_sigterm_still_ends_a_script_that_calls_us(project):
    script = """
import os, racing
racing.race(lambda *_: os.kill(os.getpid(), 15), [{}, {}], [0], budget=9, workers=0)"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGTERM


def test_a_second_process_cannot_write_the_folder(project, start, cli):
    for name, text in {"logged.py": SOLVER, "slow": "", "gate": "", "spec.yaml": RACE}.items():
        project(name, text)
    process = start("run", "spec.yaml", "--workers", 0)
    wait_until(stored)
    second = cli("run", "spec.yaml")
    assert second.status == 2
    assert f"being written by process {process.pid}" in second.err
