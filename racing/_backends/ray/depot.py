"""A run's folder on one node, which holds the copy of the user's files."""

import fcntl
import os
import shutil
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from racing._backends.ray.parcels import Piece, unpack_files

_PREFIX = "racing-depot-"
_ABANDONED_SECONDS = 60


class Depot:
    """While any process holds one of these, the folder is safe from `_sweep`."""

    def __init__(self, name: str) -> None:
        self.folder = _folder(name)
        self.root = str(self.folder / "files")
        self.folder.mkdir(mode=0o700, exist_ok=True)
        self.folder.touch()
        self._in_use = (self.folder / "in-use").open("a+")
        fcntl.flock(self._in_use, fcntl.LOCK_SH)

    def fill(self, parcels: Iterable[list[Piece]]) -> None:
        """The first process of a node to come unpacks, and the others wait for it."""
        with (self.folder / "unpacking").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (filled := self.folder / "filled").exists():
                _sweep()
                shutil.rmtree(self.root, ignore_errors=True)  # an unpacking was cut short
                for parcel in parcels:
                    unpack_files(parcel, self.root)
                filled.touch()

    def leave(self) -> None:
        self._in_use.close()


def remove_depot(name: str) -> None:
    shutil.rmtree(_folder(name), ignore_errors=True)


def _folder(name: str) -> Path:
    return Path(tempfile.gettempdir(), _PREFIX + name).resolve()


def _sweep() -> None:
    """Remove the depots of this user's runs that were killed."""
    for folder in Path(tempfile.gettempdir()).glob(_PREFIX + "*"):
        with suppress(OSError), (folder / "in-use").open("r+") as in_use:
            status = folder.lstat()
            if status.st_uid == os.getuid() and time.time() - status.st_mtime > _ABANDONED_SECONDS:
                fcntl.flock(in_use, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(folder)
