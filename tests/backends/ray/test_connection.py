import socket
import threading

import pytest

import racing
from tests.scenes import field, noisy


def race(**options):
    return racing.race(noisy, field(2), [0], budget=10, **options)


@pytest.mark.parametrize("address", ["head", "head:port", "ray://head:10001", "http://head:8265"])
def test_an_address_of_the_wrong_form_is_bad_input(address, project):
    with pytest.raises(racing.InputError, match="HOST:"):
        race(ray=address)


def test_a_port_where_nothing_listens_is_named(project):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(racing.RunError, match=f"reach Ray at {address}: Connection refused"):
            race(ray=address)


@pytest.mark.ray
def test_a_temporary_folder_too_long_for_rays_sockets_is_named(project, tmp_path, monkeypatch):
    (folder := tmp_path / ("long" * 10)).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.delenv("RAY_TMPDIR", raising=False)
    with pytest.raises(racing.InputError, match=f"TMPDIR, and {folder} is too long.*RAY_TMPDIR"):
        race(ray=True)


def test_a_port_that_is_not_rays_is_named(project):
    def answer():
        with server.accept()[0] as connection:
            connection.recv(100)
            connection.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=answer, daemon=True).start()
        with pytest.raises(racing.RunError, match="something else answers"):
            race(ray=f"127.0.0.1:{server.getsockname()[1]}")
