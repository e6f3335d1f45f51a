"""Files on their way through Ray's object store, in parcels of bounded size.

A runtime environment's `working_dir` cannot do this job: it holds at most 512 MiB, and only the
caller of `ray.init` can upload one, which under `ray job submit` or in a notebook is not us.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

PARCEL_BYTES = 32 << 20


class Piece(NamedTuple):
    """The next part of a file, or with no `data` a folder."""

    path: str
    mode: int = 0
    data: bytes | None = None


def pack_files(paths: Iterable[str]) -> Iterator[list[Piece]]:
    parcel, size = [], 0
    for path in paths:
        for piece in _pieces(Path(path)):
            parcel.append(piece)
            size += len(piece.data or b"")
            if size >= PARCEL_BYTES:
                yield parcel
                parcel, size = [], 0
    if parcel:
        yield parcel


def unpack_files(parcel: list[Piece], root: str) -> None:
    for name, mode, data in parcel:
        path = Path(root + name)
        (path if data is None else path.parent).mkdir(parents=True, exist_ok=True)
        if data is not None:
            with path.open("ab") as file:
                file.write(data)
            path.chmod(mode & 0o777 | 0o600)


def _pieces(path: Path) -> Iterator[Piece]:
    """A file that is gone or unreadable is left out. If it is needed, a node's check names it."""
    if path.is_dir():
        yield Piece(str(path))
        return
    try:
        mode, file = path.stat().st_mode, path.open("rb")
    except (FileNotFoundError, PermissionError):
        return
    with file:
        yield Piece(str(path), mode, file.read(PARCEL_BYTES))
        while data := file.read(PARCEL_BYTES):
            yield Piece(str(path), mode, data)
