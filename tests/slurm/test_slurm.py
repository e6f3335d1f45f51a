"""deploy/slurm.sh on a real Slurm of two nodes. Only `make test-slurm` runs these."""

import json
import os
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest

import racing
from tests.backends.ray.held_solver import (
    Watch,
    assert_nothing_lost_or_repeated,
    wait_until_gone,
    write_race,
)
from tests.scenes import outcome_of, wait_until
from tests.slurm.daemons import Slurm

pytestmark = [
    pytest.mark.timeout(900),
    pytest.mark.skipif(not os.environ.get("RACING_TEST_SLURM"), reason="run `make test-slurm`"),
]

SCRIPT = Path(__file__).parents[2] / "deploy/slurm.sh"
PATIENCE = 300
BIN = Path(sys.executable).parent


@pytest.fixture(scope="module")
def slurm():
    folder = Path(tempfile.mkdtemp(prefix="slurm"))  # short, since sockets go in it
    slurm = Slurm(folder)
    slurm.environment |= {"PATH": f"{BIN}:{os.environ['PATH']}"}
    try:
        slurm.start()
        yield slurm
    finally:
        slurm.stop()
        shutil.rmtree(folder, ignore_errors=True)


class Job:
    """The race of `write_race` on both nodes, each of which gives it one processor."""

    def __init__(self, slurm, scratch, *arguments, share):
        self._slurm, self.scratch, self.arguments = slurm, scratch, arguments
        allocation = ("--nodes=2", "--cpus-per-task=1", *share)
        command = ("sbatch", "--parsable", *allocation, SCRIPT, *arguments, "--json")
        self.id = slurm(*command, RAY_TMPDIR=str(scratch))
        self.starts()

    def __getitem__(self, field):
        time.sleep(0.3)  # each question is a process, and tests ask in a loop
        return re.search(rf"\b{field}=(\S*)", self._slurm("scontrol", "show", "job", self.id))[1]

    @property
    def log(self):
        return Path(f"racing-{self.id}.log").read_text()

    def update(self, *settings):
        self._slurm("scontrol", "update", f"JobId={self.id}", *settings)

    def starts(self):
        wait_until(lambda: self["JobState"] != "PENDING", PATIENCE)

    def reaches(self, state):
        """Then nothing of it may be left."""
        wait_until(lambda: self["JobState"] not in ("RUNNING", "COMPLETING"), PATIENCE)
        assert self["JobState"] == state, self.log
        wait_until(lambda: not self._slurm.job_processes(SLURM_JOB_ID=self.id), 10)

    def result(self):
        return json.loads(Path(f"racing-{self.id}.out").read_text())


@pytest.fixture
def watch(tmp_path_factory):
    return Watch(tmp_path_factory.mktemp("watch"), PATIENCE)


@pytest.fixture(params=["rounds", "eager"])
def schedule(request):
    return request.param


@pytest.fixture
def submit(slurm, project, watch, schedule):
    jobs, scratch = [], Path(tempfile.mkdtemp(prefix="ray"))

    def submit(*flags, share=("--mem=1500",)):
        spec = write_race(project, watch)
        jobs.append(Job(slurm, scratch, spec, f"--schedule={schedule}", *flags, share=share))
        return jobs[-1]

    yield submit
    for job in jobs:
        print(job.log)
        slurm("scancel", "--quiet", job.id)
    shutil.rmtree(scratch)


def assert_finished(job, watch, interrupted=0):
    job.reaches("COMPLETED")
    found = racing.load("runs/race")
    assert job.result() == found.to_dict()
    assert_nothing_lost_or_repeated(found, watch, interrupted)
    if "--schedule=rounds" in job.arguments:
        assert outcome_of(found) == outcome_of(racing.run("work/race.yaml", workers=0))


def node_of(pid):
    return psutil.Process(pid).environ()["SLURMD_NODENAME"]


def hold_both_nodes(watch):
    solvers = watch.held()
    assert sorted(map(node_of, solvers)) == ["first", "second"]
    return solvers


def offers(slurm):
    """The resources of each of Ray's nodes."""
    for raylet in (each.cmdline() for each in slurm.job_processes() if each.name() == "raylet"):
        (words,) = (x.split("=")[1].split(",") for x in raylet if "--static_resource_list" in x)
        yield dict(zip(words[::2], map(float, words[1::2]), strict=True))


@pytest.fixture
def failing_first_starts(slurm, project, monkeypatch):
    script = f'#!/bin/sh\nmkdir "$0-$SLURMD_NODENAME" && exit 1\nexec {BIN}/ray "$@"'
    folder = project("bin/ray", script, executable=True).parent
    monkeypatch.setitem(slurm.environment, "PATH", f"{folder}:{slurm.environment['PATH']}")


@pytest.mark.usefixtures("failing_first_starts")
def test_a_whole_run_keeps_to_its_allocation_and_leaves_only_its_result(slurm, submit, watch):
    watch.hold_after(10)
    job = submit()
    solvers = hold_both_nodes(watch)
    nodes = [*offers(slurm)]
    assert len(nodes) == 2
    for offered in nodes:
        assert offered["CPU"] == 1
        assert offered["memory"] + offered["object_store_memory"] <= 1500 << 20
    watch.hold_after(10**6)
    for solver in solvers:
        watch.release(solver)
    assert_finished(job, watch)
    assert list(job.scratch.iterdir()) == []


@pytest.mark.parametrize("schedule", ["rounds"])
def test_gpus_of_the_whole_job_are_shared_out_with_their_memory(slurm, submit, watch):
    watch.hold_after(10)
    job = submit(share=("--gpus=toy:5", "--mem-per-gpu=800"))
    solvers = hold_both_nodes(watch)
    found = [(x["GPU"], x["memory"] + x["object_store_memory"]) for x in offers(slurm)]
    assert sorted(found) == [(2, 1600 << 20), (3, 2400 << 20)]
    watch.hold_after(10**6)
    for solver in solvers:
        watch.release(solver)
    assert_finished(job, watch)


def test_a_run_outlives_a_lost_node(slurm, submit, watch):
    watch.hold_after(10)
    job = submit()
    on_first = next(pid for pid in hold_both_nodes(watch) if node_of(pid) == "first")
    watch.hold_after(10**6)
    slurm.lose_node("second")
    try:
        watch.release(on_first)
        assert_finished(job, watch, interrupted=1)
    finally:
        slurm.start_node("second")
    assert job["Restarts"] == "0"


def test_scancel_gives_the_result_so_far_and_the_same_command_resumes(slurm, submit, watch):
    watch.hold_after(10)
    job = submit()
    solvers = hold_both_nodes(watch)
    slurm("scancel", job.id)
    job.reaches("CANCELLED")
    wait_until_gone(solvers)
    assert (job.result()["finished"], job.result()["evaluation_count"]) == (False, 9)
    watch.hold_after(10**6)
    assert_finished(submit(), watch, interrupted=2)


def test_at_the_time_limit_the_job_is_requeued_and_resumes(submit, watch):
    watch.hold_after(10)
    job = submit()
    solvers = hold_both_nodes(watch)
    watch.hold_after(10**6)
    minutes = int(job["RunTime"].split(":")[1]) + 2
    job.update(f"TimeLimit={minutes}")
    job.reaches("PENDING")
    wait_until_gone(solvers)
    job.update("TimeLimit=60", "StartTime=now")
    job.starts()
    assert_finished(job, watch, interrupted=2)
    assert job["Restarts"] == "1"
    assert "Resuming runs/race after 9 evaluations" in job.log


@pytest.mark.parametrize("schedule", ["rounds"])
def test_a_mistake_in_the_arguments_ends_the_job_with_racings_status(submit):
    job = submit("--no-such-flag")
    job.reaches("FAILED")
    assert (job["ExitCode"], "--no-such-flag" in job.log) == ("2:0", True)


def test_srun_with_one_processor_gives_one_worker(slurm, project):
    program = "from racing._backends.cpus import usable_cpus; print(usable_cpus())"
    assert slurm("srun", "-c", 1, "--mem=100", sys.executable, "-c", program) == "1"
    assert slurm("srun", "-N", 1, "-n", 2, "--mem=100", sys.executable, "-c", program) == "1\n1"
