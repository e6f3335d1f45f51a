"""Each file that asks for a cluster gets its own, so that no file suffers another's faults."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

import pytest

from tests.backends.ray.held_solver import (
    Watch,
    write_race,
)
from tests.backends.ray.nodes import Cluster


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def cluster(home):
    folder = Path(tempfile.mkdtemp(prefix="ray"))  # short, since Ray's sockets go in it
    cluster = Cluster(folder, hidden=home)
    try:
        cluster.start_head()
        cluster.steady = cluster.add_node(cpus=2, gpus=2)
        yield cluster
    finally:
        cluster.kill()
        shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture(scope="module")
def joined(cluster):
    """This process as a driver that stays connected, as a notebook does."""
    import ray

    ray.init(cluster.address, log_to_driver=False)
    yield
    ray.shutdown()


@pytest.fixture
def tmp_path(home):
    """Each test's project lies in the folder that a cluster hides from its nodes."""
    return Path(tempfile.mkdtemp(dir=home))


@pytest.fixture
def watch(tmp_path_factory):
    return Watch(tmp_path_factory.mktemp("watch"))


@pytest.fixture
def spec(project, watch):
    return partial(write_race, project, watch)
