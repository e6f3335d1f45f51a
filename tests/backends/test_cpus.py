import os

import pytest

import racing
from racing._backends.cpus import _cgroup_quotas, usable_cpus
from tests.scenes import field


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs processor affinity")
def test_a_process_that_may_use_one_cpu_gets_one_worker():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        seen = racing.race(lambda *_: os.getpid(), field(2), range(5), budget=20).evaluations
    finally:
        os.sched_setaffinity(0, allowed)
    assert seen.cost.nunique() == 1
    assert seen.cost[0] != os.getpid()


V1 = "5:cpuset:/other\n4:cpu,cpuacct:/slurm/job/step\n0::/\n"


@pytest.mark.parametrize(
    ("memberships", "files", "quotas"),
    [
        ("0::/\n", {"cpu.max": "150000 100000"}, [1.5]),
        ("0::/job/step\n", {"job/step/cpu.max": "max 100000", "job/cpu.max": "3 1"}, [3.0]),
        (V1, {"cpu/cpu.cfs_quota_us": "200000"}, [2.0]),  # a container sees its group as the root
        (V1, {"cpu/cpu.cfs_quota_us": "-1", "cpu/slurm/job/cpu.cfs_quota_us": "100000"}, [1.0]),
        (V1, {"cpu/other/cpu.cfs_quota_us": "100000"}, []),
    ],
)
def test_the_quota_of_our_cgroup_or_of_one_above_it_is_read(
    project, tmp_path, memberships, files, quotas
):
    for name, text in files.items():
        project(name, f"{text}\n").with_name("cpu.cfs_period_us").write_text("100000\n")
    assert _cgroup_quotas(tmp_path, project("memberships", memberships)) == quotas


@pytest.mark.parametrize(
    ("variables", "count"),
    [
        ({}, 64),
        ({"CPUS_ON_NODE": 8, "CPUS_PER_TASK": 1}, 8),  # sbatch -n 8 -c 1
        ({"CPUS_ON_NODE": 8, "CPUS_PER_TASK": 1, "STEP_NUM_TASKS": 8}, 1),  # srun -n 8 -c 1
        ({"CPUS_ON_NODE": 8, "STEP_NUM_TASKS": 4, "STEP_NUM_NODES": 2}, 4),  # srun -n 4 -N 2
        ({"CPUS_PER_TASK": 2}, 64),  # salloc, whose shell is not on the job's nodes
        ({"CPUS_ON_NODE": 128}, 64),
        ({"CPUS_ON_NODE": ""}, 64),
    ],
)
def test_slurms_allocation_counts_without_affinity(monkeypatch, variables, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr("racing._backends.cpus._cgroup_quotas", list)
    monkeypatch.setattr(os, "environ", {f"SLURM_{key}": str(n) for key, n in variables.items()})
    assert usable_cpus() == count
