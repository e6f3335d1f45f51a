"""Killing a process with everything that it started."""

import contextlib
import os
import secrets
import signal
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import psutil

MARK_PREFIX = "RACING_TREE_"


def new_mark() -> str:
    """The name of an environment variable to set in a child, which its descendants inherit.

    It finds those that have left the process group and lost their parent, as a daemon does.
    """
    return f"{MARK_PREFIX}{secrets.token_hex(8)}"


def kill_group(leader: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


def kill_tree(leader: int, mark: str) -> None:
    """Kill the leader's descendants, all who carry its mark, and last its process group."""
    kill_marked(mark, leader)
    kill_group(leader)


def kill_command_of(worker: int) -> None:
    """Kill the tree of the command that a worker is running, and none that earlier ones left.

    That command is the worker's only child, and its own mark has the worker's id as its value.
    """
    import psutil

    with contextlib.suppress(psutil.Error, OSError):
        for child in psutil.Process(worker).children():
            marks = [name for name, value in child.environ().items() if value == str(worker)]
            kill_tree(child.pid, next((x for x in marks if x.startswith(MARK_PREFIX)), new_mark()))


def kill_marked(mark: str, ancestor: int | None = None) -> None:
    """Kill all who carry the mark, and the descendants of `ancestor`."""
    import psutil

    seen = {os.getpid()}
    while True:  # until a pass finds nobody new, since a process may fork while we look
        found = []
        if ancestor is not None:
            with contextlib.suppress(psutil.Error):
                found = psutil.Process(ancestor).children(recursive=True)
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if mark in process.environ():
                    found.append(process)
        new = [process for process in found if process.pid not in seen]
        if not new:
            break
        seen |= {process.pid for process in new}
        kill_processes(new)


def kill_processes(processes: "Iterable[psutil.Process]") -> None:
    import psutil

    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()
