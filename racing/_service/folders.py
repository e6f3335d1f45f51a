"""The run folders of the served folder, and their ids."""

import itertools
import os
import time
from contextlib import suppress
from pathlib import Path

from racing._run_folder import SPEC_NAME, STORE_NAME
from racing._service.refusal import RefusalError

_RUNS = "runs"
"""Where `racing run` puts its folders."""
_HIDDEN = f"{_RUNS}~"
"""Begins the id of a folder in `runs` whose name a run beside `runs` has too."""


def run_folders(root: Path) -> dict[str, Path]:
    """By id. Links are not followed, so all of them lie inside the root."""
    found = _runs_in(root)
    if shelf := _shelf(root):
        for name, folder in _runs_in(shelf).items():
            found.setdefault(_HIDDEN + name if name in found else name, folder)
    return found


def find_folder(root: Path, id: str) -> Path:
    places = [(root, id)]
    if shelf := _shelf(root):
        places += [(shelf, id), (shelf, id.removeprefix(_HIDDEN))]
    for parent, name in places:
        if _is_run(parent, name):
            return parent / name
    raise RefusalError(404, f"There is no run {id!r:.100}.")


def new_folder(root: Path, name: str | None) -> Path:
    """An empty folder of this name, or else one that is named after the time."""
    stamp = time.strftime("%Y%m%d-%H%M%S")
    later = (f"{stamp}-{number}" for number in itertools.count(2))
    for choice in [name] if name else itertools.chain([stamp], later):
        if choice != _RUNS and not _is_run(root, choice):
            folder = (_shelf(root) or root) / choice
            with suppress(FileExistsError):
                folder.mkdir()
                return folder
    raise RefusalError(409, f"The name {name} is taken. Choose another, or leave it out.")


def _shelf(root: Path) -> Path | None:
    shelf = root / _RUNS
    return shelf if shelf.is_dir() and not (shelf.is_symlink() or _is_run(root, _RUNS)) else None


def _runs_in(parent: Path) -> dict[str, Path]:
    try:
        with os.scandir(parent) as entries:
            names = [entry.name for entry in entries if entry.is_dir()]
    except OSError:
        return {}
    return {name: parent / name for name in names if _is_run(parent, name)}


def _is_run(parent: Path, name: str) -> bool:
    if name in ("", ".", "..") or "/" in name:
        return False
    folder = parent / name
    try:
        name.encode()  # one that is not UTF-8 has no URL
        marks = (folder / STORE_NAME, folder / SPEC_NAME)
        return any(map(is_own_file, marks)) and not folder.is_symlink()
    except (OSError, ValueError):
        return False


def is_own_file(path: Path) -> bool:
    """A link could lead out of the served folder."""
    return path.is_file() and not path.is_symlink()
