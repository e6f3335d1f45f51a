import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import racing
from tests.scenes import field, noisy


def metrics_of(target, **options):
    result = racing.race(target, field(2), [0], budget=10, **options)
    return result.evaluations.filter(like="metrics.").rename(columns=lambda name: name[8:])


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


def test_nothing_needs_fork(project, tmp_path):
    project("site/sitecustomize.py", "import os; del os.fork, os.forkpty")
    script = project(
        "script.py",
        """
        import multiprocessing, os, time, racing

        def target(config, instance, seed):
            time.sleep(60 * config["x"])
            return hasattr(os, "fork")

        multiprocessing.set_start_method("spawn")
        result = racing.race(target, [{"x": 0}, {"x": 1}], [1], budget=2, timeout=2)
        print(*result.evaluations.status, result.evaluations.cost[0])
        """,
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output([sys.executable, script], env=environment, text=True)
    assert printed == "ok timeout 0.0\n"
