"""Starting Ray here, or joining a cluster."""

import logging
import math
import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import ray

from racing._errors import InputError, RunError

_ANSWER_SECONDS = 10
_TOKEN = "Set RAY_AUTH_TOKEN to the token that its head was started with."
# The opening of HTTP/2 with empty settings (RFC 9113, section 3.4), and the type of its answer.
_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0])
_SETTINGS = b"\x04"


def start_here(cpus: float) -> None:
    _init("local", num_cpus=math.ceil(cpus), include_dashboard=False)


def join(address: str) -> None:
    if "://" in address:
        raise InputError(
            f"{address} is the address of Ray's client or dashboard server. Give the head's "
            "HOST:PORT (usually port 6379) from a node of the cluster. From any other machine, "
            "use `ray job submit`."
        )
    if address != "auto":
        _knock(address)
    _init(address)


def _knock(address: str) -> None:
    """Ray itself would try for minutes, and then blame something else."""
    try:
        parts = urlsplit(f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port:
        raise InputError(f"{address!r} is no address of a Ray head. Write HOST:6379, or auto.")
    try:
        with socket.create_connection((host, port), _ANSWER_SECONDS) as connection:
            connection.sendall(_GREETING)
            if connection.recv(4, socket.MSG_WAITALL)[3:] != _SETTINGS:
                raise OSError("something else answers on that port")
    except (OSError, UnicodeError) as error:
        raise RunError(
            f"Could not reach Ray at {address}: {getattr(error, 'strerror', None) or error}. Check "
            "that the head is up, and that this is the address which `ray start --head` printed."
        ) from None


def _init(address: str, **options: Any) -> None:
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    try:
        with _keeping_our_sigterm():
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **options)
    except ray.exceptions.AuthenticationError as error:
        raise RunError(f"Ray at {address} did not let us in. {_TOKEN} Ray says: {error}") from None
    except (OSError, ValueError, RuntimeError) as error:
        if "AF_UNIX path" in str(error):
            name = "RAY_TMPDIR" if "RAY_TMPDIR" in os.environ else "TMPDIR"
            raise InputError(
                f"Ray keeps its sockets in {name}, and {os.environ.get(name)} is too long a path "
                "for them. Set RAY_TMPDIR to a folder with a path of at most 35 characters, such "
                "as /tmp."
            ) from None
        if address == "local":
            raise RunError(f"Could not start Ray on this machine: {error}") from None
        if not str(error):  # as older releases of Ray answer a wrong token
            raise RunError(f"Ray at {address} is down, or did not let us in. {_TOKEN}") from None
        raise RunError(
            f"Could not join Ray at {address}: {error}\nThis machine must be a node of the "
            "cluster. To make it one that takes no work: ray start --address HOST:PORT --num-cpus 0"
        ) from None


@contextmanager
def _keeping_our_sigterm() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGTERM)
    try:
        yield
    finally:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)
