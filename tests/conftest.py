import gc
import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from racing._cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

LONGEST_FIRST = (
    "tests/backends/ray/test_deaths.py",
    "tests/test_docs.py",
    "tests/service/",
    "tests/controller/",
    "tests/formats/irace/",
    "tests/backends/",
    "tests/cli/",
    "tests/tuning/",
    "tests/engine/",
    "tests/store/",
    "tests/ablation/",
    "tests/result/",
    "tests/api/",
    "tests/race/",
    "",
)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported here stays to the end, so the garbage collector need not visit it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.collect()
        gc.freeze()
        gc.enable()


def pytest_collection_modifyitems(items):
    """Long files start first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: [*map(item.nodeid.startswith, LONGEST_FIRST)].index(True))


@pytest.fixture(scope="session")
def shared():
    """The folder of published tables and reference values, which a user's clone does not have."""
    folder = os.environ.get("RACING_SHARED")
    if not folder:
        pytest.skip("RACING_SHARED is not set")
    return Path(folder)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty working folder, and a function that writes files into it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def write(name, text, executable=False):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"))
        if executable:
            path.chmod(0o755)
        return path

    return write


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and give its status, output and errors."""

    def call(*arguments):
        handler = signal.getsignal(signal.SIGTERM)
        status = main([str(argument) for argument in arguments])
        signal.signal(signal.SIGTERM, handler)
        return SimpleNamespace(status=status, **capsys.readouterr()._asdict())

    return call


@pytest.fixture
def start(tmp_path):
    """Start the command line as a process of its own, which is killed when the test ends."""
    processes = []

    def launch(*arguments, **options):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [Path(sys.executable).with_name("racing"), *map(str, arguments)]
        processes.append(subprocess.Popen(command, cwd=tmp_path, **streams | options))
        return processes[-1]

    yield launch
    for process in processes:
        with process:
            process.kill()
