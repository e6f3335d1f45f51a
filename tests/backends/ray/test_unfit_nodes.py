"""Real nodes that run out of memory, have another version, or are slow.

Nodes leave here, so all the tests use one driver, which joined before that.
"""

import os
import re
import time
from contextlib import closing

import pytest

import racing
from racing._api.execution import open_backend
from racing._backends import Workload
from racing._backends.ray import pressure
from racing._backends.ray.census import Census
from racing._evaluation import Instance
from racing._targets.python import PythonTarget
from tests.backends.ray.nodes import ON_NODES, Memory
from tests.backends.test_contract import tasks
from tests.scenes import is_gone, wait_until

pytestmark = ON_NODES


class TestANodeThatRunsOutOfMemory:
    @pytest.fixture(scope="class")
    @classmethod
    def memory(cls, cluster, joined, tmp_path_factory):
        """That of one more node, which alone has the resource `small`."""
        memory = Memory(tmp_path_factory.mktemp("cgroup"))
        node = cluster.add_node(cpus=1, memory=memory, small=1)
        yield memory
        node.leave()

    @pytest.fixture(autouse=True)
    def _empty_again(self, memory, watch, project):
        """An evaluation that has missed its cancellation must not keep a slot from later tests."""
        yield
        (watch.folder / "go").touch()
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
