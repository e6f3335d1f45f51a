"""Runs on real nodes that share no disk with the user, while things die. The tests share a head."""

import json
import os
import re
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest

import racing
from racing._api.execution import open_backend
from racing._backends import Workload
from racing._backends.ray import pressure
from racing._backends.ray.census import Census
from racing._evaluation import Instance, Task
from racing._targets.python import PythonTarget
from tests.backends.ray.held_solver import (
    Watch,
    assert_nothing_lost_or_repeated,
    wait_until_gone,
    write_race,
)
from tests.backends.ray.nodes import Cluster, Memory, can_hide_folders, without_thread_limits
from tests.backends.test_contract import tasks
from tests.scenes import field, is_gone, outcome_of, wait_until

pytestmark = [
    pytest.mark.ray,
    pytest.mark.timeout(600),
    pytest.mark.skipif(not can_hide_folders(), reason="needs root, for a mount namespace"),
]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def cluster(home):
    import ray

    folder = Path(tempfile.mkdtemp(prefix="ray"))  # short, since Ray's sockets go in it
    cluster = Cluster(folder, hidden=home)
    try:
        cluster.start_head()
        cluster.steady = cluster.add_node(cpus=2, gpus=2)
        yield cluster
    finally:
        ray.shutdown()
        cluster.kill()
        shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture
def joined(cluster):
    """This process as a driver that stays connected, as a notebook does."""
    import ray

    if not ray.is_initialized():
        ray.init(cluster.address, log_to_driver=False)


@pytest.fixture
def tmp_path(home):
    """Each test's project lies in the folder that is hidden."""
    return Path(tempfile.mkdtemp(dir=home))


@pytest.fixture
def watch(tmp_path_factory):
    return Watch(tmp_path_factory.mktemp("watch"))


@pytest.fixture
def spec(project, watch):
    return partial(write_race, project, watch)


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


# These come early, since a driver that joins just after a node on its machine has left may fail.
class TestANodeThatRunsOutOfMemory:
    @pytest.fixture(scope="class")
    @classmethod
    def memory(cls, cluster, tmp_path_factory):
        """That of one more node, which alone has the resource `small`."""
        memory = Memory(tmp_path_factory.mktemp("cgroup"))
        node = cluster.add_node(cpus=1, memory=memory, small=1)
        yield memory
        node.leave()

    @pytest.fixture(autouse=True)
    def _empty_again(self, memory, joined, project):
        yield
        memory.fill(False)

    def backend(self, target, notices, **needs):
        workload = Workload(PythonTarget(target), [Instance("i", 0)], needs=needs)
        return closing(open_backend(workload, None, True, notices.append))

    def gated(self, folder):
        def target(config, instance, seed):
            (folder / f"started-{seed}-{os.getpid()}").touch()
            while not (folder / "go").exists():
                time.sleep(0.02)
            return 1.0

        return target

    def test_work_waits_for_it_however_often_ray_kills_it(self, memory, watch, monkeypatch):
        monkeypatch.setattr(pressure, "_FIRST_PAUSE_SECONDS", 0.25)
        notices = []
        with self.backend(self.gated(watch.folder), notices, small=1) as backend:
            memory.fill(True)
            backend.submit(tasks({}))
            assert wait_until(lambda: backend.collect(0.1) or len(notices) == 3) is True
            memory.fill(False)
            (watch.folder / "go").touch()
            ((_, attempt),) = wait_until(lambda: backend.collect(0.1))
        assert attempt.status == "ok"
        assert "is out of memory, so it gets no new work for 1 s" in notices[2]

    def test_work_keeps_off_it_until_no_other_node_is_left(self, memory, watch, monkeypatch):
        def starts():
            assert backend.collect(0.1) == []
            return len(list(watch.folder.glob("started-*")))

        monkeypatch.setattr(pressure, "_FIRST_PAUSE_SECONDS", 3)
        notices = []
        with self.backend(self.gated(watch.folder), notices) as backend:
            backend.submit(tasks({}, {}, {}))
            wait_until(lambda: starts() == 3)
            memory.fill(True)
            wait_until(lambda: starts() and notices)
            memory.fill(False)
            end = time.monotonic() + 4  # its slot is the only free one
            wait_until(lambda: starts() and time.monotonic() > end)
            assert (starts(), len(notices)) == (3, 1)
            monkeypatch.setattr(Census, "slots_on", lambda _, node: "small" in node.resources)
            wait_until(lambda: starts() == 4)

    def test_a_config_that_fills_it_is_blamed(self, memory, watch):
        def target(config, instance, seed):
            held = b"x" * (size // 4)
            time.sleep(1)
            with log.open("a") as file:
                print(os.getpid(), file=file)
            time.sleep(len(held))

        def follow():
            memory.fill(not all(is_gone(int(pid)) for pid in watch.calls))
            return backend.collect(0.05)

        log, size = watch.folder / "calls", Memory.SIZE
        with self.backend(target, [], small=1) as backend:
            backend.submit(tasks({}))
            ((_, attempt),) = wait_until(follow)
        assert (attempt.status, len(watch.calls)) == ("crashed", 3)
        assert re.search(
            r"ran out of memory each time, and it held 2\d\d MB", attempt.extras["error"]
        )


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
    second.leave()


def test_another_version_on_a_node_is_named_before_any_call(cluster, joined, spec, watch):
    (watch.folder / "racing-9.9.dist-info").mkdir()
    (watch.folder / "racing-9.9.dist-info/METADATA").write_text("Name: racing\nVersion: 9.9\n")
    odd = cluster.add_node(cpus=1, environment={"PYTHONPATH": str(watch.folder)})
    with pytest.raises(racing.InputError, match=r"It has racing 9\.9, and this machine has racing"):
        racing.run(spec(), ray=True)
    assert watch.calls == []
    odd.leave()


def test_a_slow_or_crowded_node_is_named_where_the_cost_is_time(
    cluster, joined, spec, watch, caplog
):
    """A tracer makes the node's Python slow."""
    (watch.folder / "sitecustomize.py").write_text("import sys; sys.settrace(lambda *_: None)")
    path = os.pathsep.join([str(watch.folder), *filter(None, [os.getenv("PYTHONPATH")])])
    slow = cluster.add_node(cpus=os.cpu_count() + 1, environment={"PYTHONPATH": path})
    racing.run(spec(), ray=True, cost="time", budget=4)
    slow.leave()
    assert "times as long as" in caplog.text
    assert "evaluations at once share" in caplog.text


def test_after_the_head_dies_the_same_command_resumes(cluster, spec, watch, start):
    import ray

    ray.shutdown()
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
