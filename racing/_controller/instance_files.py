"""Noticing that an instance's file is deleted or rewritten while the run goes on."""

import os
from collections.abc import Sequence
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path

from racing._controller.fingerprints import may_be_a_path
from racing._evaluation import Instance

_MOST_BYTES_READ = 1 << 26
"""The files share these. A larger file counts as rewritten if its time of change has moved."""
_MOST_NAMED = 5


class InstanceFiles:
    """Instances are known by their position. One that names no file now is never looked at."""

    def __init__(self, instances: Sequence[Instance]) -> None:
        self._paths = {
            position: Path(each.value).absolute()
            for position, each in enumerate(instances)
            if (each.is_file or may_be_a_path(each.value)) and os.path.exists(each.value)  # noqa: PTH110
        }
        self._ids = [each.id for each in instances]
        self._most_bytes = _MOST_BYTES_READ // max(len(self._paths), 1)
        self._stamps = {position: _stamp(path) for position, path in self._paths.items()}
        self._contents = {position: self._content(position) for position in self._paths}
        self._rewritten: set[int] = set()

    def missing(self, instance: int) -> Path | None:
        path = self._paths.get(instance)
        return path if path and not os.path.exists(path) else None  # noqa: PTH110

    def look_at(self, instance: int) -> bool:
        """Whether this is the first rewritten file that the run meets."""
        path = self._paths.get(instance)
        if path is None or (stamp := _stamp(path)) in (None, self._stamps[instance]):
            return False
        self._stamps[instance], is_first = stamp, not self._rewritten
        if self._content(instance) == self._contents[instance]:
            return False
        self._rewritten.add(instance)
        return is_first

    @property
    def warning(self) -> str | None:
        if not self._rewritten:
            return None
        names = [self._ids[each] for each in sorted(self._rewritten)]
        more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
        subject = "Instance files were" if names[1:] else "An instance file was"
        return (
            f"{subject} rewritten during the run: {', '.join(names[:_MOST_NAMED])}{more}. Costs "
            "from before and after were compared as if nothing had changed, so the winner and the "
            "verdict may be wrong. Start a new run in another folder (--out, or out= in Python)."
        )

    def _content(self, instance: int) -> object:
        stamp = self._stamps[instance]
        if stamp and stamp[0] <= self._most_bytes:
            with suppress(OSError):
                return blake2b(self._paths[instance].read_bytes()).digest()
        return stamp


def _stamp(path: Path) -> tuple[int, int] | None:
    """The size and the time of change. None for a folder, in which a target may write."""
    with suppress(OSError):
        if path.is_file():
            status = path.stat()
            return status.st_size, status.st_mtime_ns
    return None
