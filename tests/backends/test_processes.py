import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import racing
from racing._backends.processes import _cgroup_quotas
from tests.scenes import field, noisy


def metrics_of(target, **options):
    result = racing.race(target, field(2), [0], budget=10, **options)
    return result.evaluations.filter(like="metrics.").rename(columns=lambda name: name[8:])


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs processor affinity")
def test_a_process_that_may_use_one_cpu_gets_one_worker():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        seen = metrics_of(lambda *_: racing.Outcome(0, metrics={"pid": os.getpid()}))
    finally:
        os.sched_setaffinity(0, allowed)
    assert seen.pid.nunique() == 1
    assert seen.pid[0] != os.getpid()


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


def test_workers_start_one_blas_thread_each(monkeypatch):
    for name in [name for name in os.environ if name.endswith("_THREADS")]:
        monkeypatch.delenv(name)

    def target(*_):
        import numpy  # noqa: F401
        from threadpoolctl import threadpool_info

        return racing.Outcome(0, metrics={"most": max(p["num_threads"] for p in threadpool_info())})

    assert set(metrics_of(target, workers=1).most) == {1}


def test_a_worker_loads_nothing_heavy():
    heavy = {"numpy", "pandas", "ray", "scipy", "matplotlib", "pydantic", "stats"}

    def target(*_):
        return racing.Outcome(0, metrics={"loaded": " ".join(heavy & set(sys.modules))})

    assert set(metrics_of(target, workers=1).loaded) == {""}


def test_a_script_without_a_main_guard_runs_its_own_functions_in_parallel(project):
    script = project(
        "notebook.py",
        """
        import json, os, time, racing

        def meet(config, instance, seed):
            open(f"here-{os.getpid()}", "w").close()
            while sum(name.startswith("here-") for name in os.listdir()) < 2:
                time.sleep(0.01)
            return config["x"]

        result = racing.race(meet, {"a": {"x": 1}, "b": {"x": 0}}, [1], budget=10, workers=2)
        print(json.dumps(result.best.name))
        """,
    )
    printed = subprocess.run([sys.executable, script], capture_output=True, check=True).stdout
    assert json.loads(printed) == "b"


def test_a_target_that_cannot_be_sent_says_what_to_do():
    lock = threading.Lock()
    with pytest.raises(racing.InputError, match="workers=0"):
        racing.race(lambda *_: lock and 0, field(2), [0], budget=10, workers=1)


def test_work_lost_with_a_worker_is_run_again_and_charged_once(tmp_path):
    def target(config, instance, seed):
        if not Path(tmp_path, "killed").exists():
            Path(tmp_path, "killed").touch()
            os.kill(os.getpid(), 9)
        return noisy(config, instance, seed)

    result = racing.race(target, field(2), [0], budget=10, workers=1)
    assert list(result.evaluations.status) == ["ok"] * 10


def test_a_config_that_always_kills_its_worker_becomes_a_failure():
    def target(config, instance, seed):
        return os.kill(os.getpid(), 9) if config["level"] == 0 else 1.0

    result = racing.race(target, field(2), [0], budget=4, workers=1)
    assert result.best.name == "l1"
    assert list(result.evaluations.status) == ["crashed", "ok"] * 2
    assert "signal 9" in result.evaluations.error[0]
