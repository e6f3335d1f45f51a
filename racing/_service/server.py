"""Starting and stopping the service."""

import gc
import ipaddress
import os
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path

import uvicorn

from racing._errors import InputError
from racing._service.access import take_token
from racing._service.app import build_app
from racing._service.catalog import Catalog
from racing._service.events import Events
from racing._service.readings import Reader, reading_ahead
from racing._service.routes import Service
from racing._service.scheduler import Scheduler


def serve(
    folder: Path, *, host: str, port: int, max_runs: int, workers: int | None, ray: str | None
) -> None:
    """Until Ctrl-C or SIGTERM, which interrupt the runs. They carry on at the next start."""
    token, is_new = take_token()
    root = _served_folder(folder)
    os.chdir(root)  # as its runs do, so that a spec is checked as it will be read
    catalog, reader = Catalog(root), Reader()
    scheduler = Scheduler(root, max_runs=max_runs, workers=workers, ray=ray)
    events = Events(catalog, reader, is_closing=lambda: server.should_exit)
    server: uvicorn.Server = uvicorn.Server(
        uvicorn.Config(
            build_app(Service(root, token, scheduler, catalog, reader, events)),
            lifespan="off",
            ws="none",
            log_level="warning",
            access_log=False,
            timeout_graceful_shutdown=5,
        )
    )
    # While a large run is read, other requests get their turns sooner, and the collector does not
    # go through our imports again and again.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(KeyboardInterrupt),
        reading_ahead(reader, catalog, root),
        _listen(host, port) as listener,
        scheduler,
    ):
        _announce(root, listener, token if is_new else None)
        server.run([listener])


def _served_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"{folder} cannot be served: {cause}. Name a folder.") from None
    return folder.resolve()


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host.strip("[]"), port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0].rstrip(".")
        raise InputError(
            f"Cannot listen on {host}:{port}: {cause}. Choose another --host or --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _announce(root: Path, listener: socket.socket, token: str | None) -> None:
    """The token stands after `#`, which a browser sends to no server and so to no log."""
    host, port = listener.getsockname()[:2]
    address = ipaddress.ip_address(host)
    if not address.is_loopback:
        print(
            "Note: other machines can connect, and plain HTTP shows the token to the network. "
            "Unless you trust it, use an SSH tunnel or a proxy with TLS.",
            file=sys.stderr,
        )
    name = socket.gethostname() if address.is_unspecified else f"[{host}]" if ":" in host else host
    print(f"Serving the runs in {root}. Ctrl-C stops.", file=sys.stderr)
    print(f"http://{name}:{port}/{f'#token={token}' if token else ''}", flush=True)
