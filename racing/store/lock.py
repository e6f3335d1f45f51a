"""The lock that lets one process write a run folder. The system frees it when that one dies."""

import errno
import fcntl
import os
import socket
from pathlib import Path
from typing import IO

from racing.errors import InputError

FILE_NAME = "run.lock"


def lock_folder(folder: Path) -> IO[str]:
    """Create the folder and lock it, until the returned file is closed."""
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / FILE_NAME).open("a+")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        with file:
            file.seek(0)
            holder = file.read(200).strip() or "another process"
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise InputError(
                f"{folder} is being written by {holder}. Wait for it, or use another folder."
            ) from None
        raise InputError(
            f"{folder} is on a file system without locks ({error.strerror}). Use another folder."
        ) from None
    try:
        os.ftruncate(file.fileno(), 0)
        os.write(file.fileno(), f"process {os.getpid()} on {socket.gethostname()}\n".encode())
    except OSError:
        file.close()
        raise
    return file
