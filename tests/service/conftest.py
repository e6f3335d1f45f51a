import pytest

from tests.service.servers import Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One for all the tests of a file, which therefore give their runs names of their own."""
    with Server(tmp_path_factory.mktemp("served")) as started:
        yield started


@pytest.fixture
def root(tmp_path):
    (tmp_path / "served").mkdir()
    return tmp_path / "served"
