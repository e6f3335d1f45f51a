"""A real Ray cluster on this machine, whose worker nodes cannot see the user's folder."""

import json
import os
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from racing._targets.process_tree import kill_tree, new_mark
from tests.scenes import is_gone, wait_until

_HIDING = 'mount -t tmpfs hidden "$0" && exec "$@"'
_IN_A_CGROUP = 'mount --bind "$0" /sys/fs/cgroup && exec "$@"'
_SETTINGS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_enable_worker_prestart": "0",
    "RAY_memory_monitor_refresh_ms": "0",
}


def can_hide_folders():
    with suppress(OSError):
        command = ["unshare", "--mount", "sh", "-c", _HIDING, "/mnt", "true"]
        return subprocess.run(command, capture_output=True).returncode == 0
    return False


ON_NODES = [
    pytest.mark.ray,
    pytest.mark.timeout(600),
    pytest.mark.skipif(not can_hide_folders(), reason="needs root, for a mount namespace"),
]


def without_thread_limits():
    return {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Memory:
    """The files from which Ray learns how full a container's memory is, for a test to write."""

    SIZE = 10**9

    def __init__(self, folder):
        self.folder = folder
        (folder / "memory.max").write_text(f"{self.SIZE}\n")
        (folder / "memory.stat").write_text("inactive_file 0\nactive_file 0\n")
        self.fill(False)

    def fill(self, is_full):
        used = self.SIZE * (99 if is_full else 1) // 100
        (self.folder / "next").write_text(f"{used}\n")
        (self.folder / "next").replace(self.folder / "memory.current")


class Node:
    def __init__(self, folder, prefix, flags, environment):
        self.scratch = folder
        folder.mkdir()
        self._killed = False
        self._mark, self._log = new_mark(), folder / "log"
        ports = ["--min-worker-port=0", "--max-worker-port=0", "--dashboard-agent-listen-port=0"]
        flags = [*flags, "--include-log-monitor=false"]  # it is never idle, and nobody listens
        start = [Path(sys.executable).with_name("ray"), "start", "--block", *ports, *flags]
        own = {"TMPDIR": str(folder), "PYTHONUNBUFFERED": "1", self._mark: "1"}
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [*prefix, *start, "--node-ip-address=127.0.0.1", "--object-store-memory=200000000"],
                cwd=folder,
                env=without_thread_limits() | _SETTINGS | own | environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text()

    def comes_up(self):
        wait_until(lambda: "--block" in self.output or self._process.poll() is not None, 200)
        return self._process.poll() is None

    def process(self, name):
        return next(p for p in psutil.Process(self._process.pid).children() if p.name() == name)

    def depots(self):
        return list(self.scratch.glob("racing-depot-*"))

    def leave(self):
        """Tells the head. Else the next driver, which has the same IP, may attach to this node."""
        raylet = self.process("raylet")
        raylet.terminate()
        wait_until(lambda: is_gone(raylet.pid))
        self.kill()

    def kill(self):
        if not self._killed:
            self._killed = True
            kill_tree(self._process.pid, self._mark)
            self._process.wait()


class Cluster:
    """The head takes no work. Drivers run beside it."""

    def __init__(self, folder, hidden):
        self._folder, self._hidden, self._nodes = folder, hidden, []
        self.address = f"127.0.0.1:{free_port()}"

    def start_head(self):
        flags = ["--head", f"--port={self.address.split(':')[1]}", "--num-cpus=0"]
        flags += ["--include-dashboard=false", f"--temp-dir={self._folder}"]
        self.head = self._start([], flags, {})

    def add_node(self, cpus=2, gpus=0, environment=None, memory=None, **resources):
        flags = [f"--address={self.address}", f"--num-cpus={cpus}", f"--num-gpus={gpus}"]
        flags.append(f"--resources={json.dumps(resources)}")
        hiding = ["unshare", "--mount", "sh", "-c", _HIDING, self._hidden]
        if memory:
            hiding += ["sh", "-c", _IN_A_CGROUP, memory.folder]
            environment = {"RAY_memory_monitor_refresh_ms": "100"}
        return self._start(hiding, flags, environment or {})

    def status(self):
        """What the autoscaler sees."""
        command = [Path(sys.executable).with_name("ray"), "status", f"--address={self.address}"]
        return subprocess.check_output(command, text=True)

    def kill(self):
        for node in reversed(self._nodes):
            node.kill()

    def _start(self, prefix, flags, environment):
        """Ray gives a node 30 s to start, which on an overloaded machine may take a second try."""
        for _ in range(3):
            node = Node(self._folder / f"node{len(self._nodes)}", prefix, flags, environment)
            self._nodes.append(node)
            if node.comes_up():
                return node
            node.kill()
        raise AssertionError(node.output)
