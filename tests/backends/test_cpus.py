import os

import pytest

import racing
from racing._backends.cpus import _cgroup_quotas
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


@pytest.mark.parametrize(
    ("files", "quotas"),
    [
        ({"cpu.max": "150000 100000\n"}, [1.5]),
        ({"cpu.max": "max 100000\n"}, []),
        ({"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, [2.0]),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, []),
    ],
)
def test_a_containers_quota_is_read(project, tmp_path, files, quotas):
    for name, text in files.items():
        project(name, text)
    assert _cgroup_quotas(tmp_path) == quotas
