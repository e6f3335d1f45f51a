"""Runs on real nodes that share no disk with the user: what a target finds there, and batches."""

import os
import signal
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import racing
from racing._api.execution import open_backend
from racing._backends import Workload
from racing._evaluation import Instance, Task
from racing._targets.python import PythonTarget
from tests.backends.ray.held_solver import (
    wait_until_gone,
)
from tests.backends.ray.nodes import ON_NODES, without_thread_limits
from tests.scenes import field, outcome_of, wait_until

pytestmark = ON_NODES


def test_a_function_runs_with_its_own_modules_files_and_arrays_out_of_reach(
    cluster, joined, project, tmp_path
):
    project(
        "library/own_scaling/__init__.py", "def scale(x): from . import late; return x * late.BY"
    )
    project("library/own_scaling/late.py", "BY = 3")
    project("library/own_choices.py", "import enum\nSize = enum.IntEnum('Size', 'SMALL LARGE')")
    project("work/offset", "100")
    instance = project("elsewhere/instance", "20")
    os.chdir("work")
    sys.path.append(str(tmp_path / "library"))
    from own_choices import Size
    from own_scaling import scale

    def target(config, instance, seed):
        value = int(instance.read_text()) if isinstance(instance, Path) else instance.sum()
        metrics = {"reachable": tmp_path.exists(), "depots": len(cluster_depots())}
        cost = scale(config["x"]) + int(Path("offset").read_text()) + value
        return racing.Outcome(cost, metrics=metrics)

    def cluster_depots():
        return list(Path(tempfile.gettempdir()).glob("racing-depot-*"))

    instances = [instance, np.ones(10**6)]
    candidates = [{"x": size} for size in Size]
    table = racing.race(target, candidates, instances, budget=8, ray=True).evaluations
    assert set(table.cost) == {123, 126, 1_000_103, 1_000_106}
    assert not table["metrics.reachable"].any()
    assert set(table["metrics.depots"]) == {1}
    wait_until(lambda: not cluster.steady.depots())


def test_a_table_needs_no_files(joined, project):
    project("costs.csv", "instance,a,b\n" + "".join(f"i{row},1,2\n" for row in range(9)))
    spec = project("table.yaml", "target: {table: costs.csv}")
    assert outcome_of(racing.run(spec, ray=True)) == outcome_of(racing.run(spec))


def test_a_failure_shows_the_users_own_paths(joined, project, tmp_path):
    project("solver", "#!/bin/sh\necho cannot read $1; exit 3", executable=True)
    project("a.txt", "")
    with pytest.raises(racing.TargetError) as error:
        target = {"command": f"{tmp_path}/solver {{instance}} {{parameters}}"}
        racing.race(target, field(2), "*.txt", budget=4, ray=True)
    assert f"cd {tmp_path} && {tmp_path}/solver {tmp_path}/a.txt" in str(error.value)
    assert f"cannot read {tmp_path}/a.txt" in str(error.value)


def test_without_shipping_a_missing_path_is_named_before_any_call(joined, spec, watch, tmp_path):
    with pytest.raises(racing.InputError, match=f"node .* cannot see {tmp_path}/work.*ship: false"):
        racing.run(spec(), ray=True, ship=False)
    assert watch.calls == []


def test_a_program_that_a_node_lacks_is_named(joined, project, monkeypatch, tmp_path):
    project("bin/only-here", "#!/bin/sh\necho 1", executable=True)
    monkeypatch.setenv("PATH", f"{tmp_path}/bin", prepend=":")
    with pytest.raises(racing.InputError, match="no program only-here on the PATH"):
        racing.race({"command": "only-here {parameters}"}, field(2), [1], budget=4, ray=True)


def test_each_evaluation_gets_its_gpu_in_a_worker_that_then_ends(joined, project):
    def target(*_):
        time.sleep(0.2)
        seen = {"gpu": os.environ["CUDA_VISIBLE_DEVICES"], "pid": os.getpid()}
        return racing.Outcome(0, metrics=seen)

    resources = {"gpus": 1, "memory": "10MB"}
    table = racing.race(target, field(2), [1], budget=4, ray=True, resources=resources).evaluations
    assert set(table["metrics.gpu"]) <= {"0", "1"}
    assert table["metrics.pid"].nunique() == 4


def test_workers_limits_the_evaluations_at_once(joined, project):
    def target(*_):
        start = time.time()
        time.sleep(0.2)
        return racing.Outcome(0, metrics={"start": start, "end": time.time()})

    table = racing.race(target, field(2), [1], budget=6, ray=True, workers=1).evaluations
    assert all(np.sort(table["metrics.start"])[1:] >= np.sort(table["metrics.end"])[:-1])


def run_after_quick_ones(target, configs, until):
    """The configs are batched, as the quick evaluations before them suggest."""
    workload = Workload(PythonTarget(target), [Instance("i", 0)])
    with closing(open_backend(workload, None, ray=True)) as backend:
        for first, stage in ((0, [{}] * 600), (600, configs)):
            tasks = [Task(0, b, 1, "c", config, 0, b) for b, config in enumerate(stage, first)]
            backend.submit(tasks)
            finished, wanted = [], until if first else len(stage)
            deadline = time.monotonic() + 90
            while len(finished) < wanted and time.monotonic() < deadline:
                finished += backend.collect(0.1)
    return {task.block - 600: attempt for task, attempt in finished}


def test_a_long_evaluation_holds_up_neither_finished_work_nor_the_rest_of_its_batch(
    joined, project
):
    def target(config, instance, seed):
        time.sleep(config.get("sleep", 0))
        return os.getpid()

    found = run_after_quick_ones(target, [{}, {}, {"sleep": 600}, *[{}] * 37], until=39)
    assert sorted(found) == [0, 1, *range(3, 40)]
    wait_until_gone({int(attempt.cost) for attempt in found.values()})


def test_a_config_that_kills_rays_worker_is_the_only_one_blamed(joined, project, watch):
    log = watch.folder / "calls"

    def target(config, instance, seed):
        if config:
            with log.open("a") as file:
                print("killing", file=file)
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(600)
        return 1.0

    found = run_after_quick_ones(target, [{}, {}, {"kills": True}, *[{}] * 17], until=20)
    assert [found[place].status for place in range(20)] == ["ok"] * 2 + ["crashed"] + ["ok"] * 17
    assert len(watch.calls) <= 4


def test_a_target_sees_the_packages_and_thread_limits_that_it_sees_at_home(
    joined, project, monkeypatch
):
    def target(*_):
        from importlib.util import find_spec

        names = [name for name in os.environ if name.endswith(("_THREADS", "BREAKPOINT"))]
        seen = {name: os.environ[name] for name in names}
        return racing.Outcome(0, metrics=seen | {"psutil": find_spec("psutil").origin})

    def seen(**place):
        table = racing.race(target, field(2), [1], budget=2, resources={"cpus": 2}, **place)
        return table.evaluations.filter(like="metrics.").iloc[0].to_dict()

    on_ray = seen(ray=True)
    for name in os.environ.keys() - without_thread_limits().keys():
        monkeypatch.delenv(name)
    assert on_ray == seen(workers=1)
    assert on_ray["metrics.OPENBLAS_NUM_THREADS"] == on_ray["metrics.OMP_NUM_THREADS"] == "2"
    assert "ray" not in Path(on_ray["metrics.psutil"]).parts
