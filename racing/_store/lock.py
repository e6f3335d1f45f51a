"""The lock that lets one process write a run folder. The system frees it when that one dies."""

import errno
import fcntl
import os
import socket
import time
from pathlib import Path
from typing import IO

from racing._errors import InputError
from racing._run_folder import LOCK_NAME

_TAKEN = (errno.EAGAIN, errno.EACCES)
_PATIENCE_SECONDS = 10


def lock_folder(folder: Path) -> IO[str]:
    """Create the folder and lock it, until the returned file is closed."""
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / LOCK_NAME).open("a+")
    try:
        take_lock(file)
    except OSError as error:
        file.close()
        if error.errno in _TAKEN:
            raise InputError(
                f"{folder} is being written by {holder_of(folder)}. Wait for it, or use another "
                "folder."
            ) from None
        raise InputError(
            f"{folder} is on a file system without locks ({error.strerror}). Use another folder."
        ) from None
    return file


def sign_lock(file: IO[str]) -> None:
    """Say in the lock who holds it."""
    os.ftruncate(file.fileno(), 0)
    os.write(file.fileno(), f"process {os.getpid()} on {socket.gethostname()}\n".encode())


def take_lock(file: IO) -> None:
    """Lock a file that is open to read and write. Refused at once if a writer has it.

    Those who only look, through `is_locked`, hold a shared lock for a moment, and are waited for.
    """
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in _TAKEN or time.monotonic() > deadline:
                raise
        fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)  # only a writer refuses this
        fcntl.flock(file, fcntl.LOCK_UN)
        time.sleep(0.002)


def is_locked(path: Path) -> bool:
    try:
        file = path.open("rb")
    except OSError:
        return False
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno in _TAKEN
    return False


def holder_of(folder: Path) -> str:
    """Who last locked the folder, as in "process 4711 on node3"."""
    try:
        with (folder / LOCK_NAME).open(errors="replace") as file:
            return file.read(200).strip() or "another process"
    except OSError:
        return "another process"
