"""Starting a run's process, and finding one that somebody else started."""

import json
import re
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from racing._run_folder import LOCK_NAME, LOG_NAME
from racing._service import job
from racing._store import lock

_OUR_COMMAND = re.compile(rf"(^|[ /])racing run( |$)|-m {re.escape(job.__name__)} ")


def start_job(folder: Path, root: Path, workers: int | None, ray: str | None) -> subprocess.Popen:
    """The process inherits the log's lock, so there is no moment at which a second could start."""
    options = json.dumps({"workers": workers, "ray": ray})
    with (folder / LOG_NAME).open("ab+") as log:
        lock.take_lock(log)
        log.truncate(0)
        # -P keeps a user's own stats.py from hiding our package.
        return subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", job.__name__, str(folder), options],
            cwd=root,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def has_job(folder: Path) -> bool:
    return lock.is_locked(folder / LOG_NAME)


def is_running(folder: Path) -> bool:
    return has_job(folder) or lock.is_locked(folder / LOCK_NAME)


def interrupt_writer(folder: Path) -> psutil.Process | None:
    """Send SIGTERM to the job or the `racing run` that writes a folder, if it is on this machine.

    Any other program may have more to lose than its run. The id in the lock is believed only if
    that process has the lock's file open.
    """
    holder = re.fullmatch(r"process (\d{1,9}) on (.*)", lock.holder_of(folder))
    if holder and holder[2] == socket.gethostname():
        with suppress(psutil.Error):
            process = psutil.Process(int(holder[1]))
            holds = str(folder / LOCK_NAME) in [file.path for file in process.open_files()]
            if holds and _OUR_COMMAND.search(" ".join(process.cmdline())):
                process.terminate()
                return process
    return None
