"""The CPU time of a process and of everything that it starts."""

import contextlib
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import psutil


class _Reading(NamedTuple):
    """`total` adds the children that the process has waited for to its `own` seconds."""

    own: float
    total: float
    is_orphan: bool


def all_processes() -> set[int]:
    import psutil

    return set(psutil.pids())


class TreeClock:
    """Follows `root`, its descendants, its session and all who carry the `mark`.

    The system adds a child's time to its parent's when the parent waits for it, so such a tree is
    counted exactly. A process that nobody in the tree waits for counts as far as it was last seen.

    Each process of the machine is examined once, and the `strangers` never. So a reading is cheap.
    """

    def __init__(self, root: int, mark: str | None = None, strangers: Iterable[int] = ()) -> None:
        self._root, self._mark = root, mark
        self._strangers = set(strangers) - {root}
        self._members: dict[int, psutil.Process] = {}
        self._readings: dict[int, _Reading] = {}
        self._own_of_ended = self._total_of_ended_orphans = 0.0
        self._zero = (0.0, 0.0)
        self._most = 0.0

    def restart(self) -> None:
        """Count from now on."""
        self._read()
        self._zero, self._most = self._sums(), 0.0

    def seconds(self, root_total: float | None = None) -> float:
        """`root_total` is what waiting for the root has told of it, once it has ended."""
        self._read()
        (own, total), (own_zero, total_zero) = self._sums(), self._zero
        if root_total is not None:
            total += root_total
        # Both sums can only miss time: the first that of short lives, the second that of orphans.
        self._most = max(self._most, own - own_zero, total - total_zero)
        return self._most

    def members(self) -> "list[psutil.Process]":
        self._read()
        return list(self._members.values())

    def others(self) -> "dict[int, psutil.Process]":
        """The members beside the root."""
        return {each.pid: each for each in self.members() if each.pid != self._root}

    def _sums(self) -> tuple[float, float]:
        live = self._readings.values()
        return (
            self._own_of_ended + sum(each.own for each in live),
            self._total_of_ended_orphans + sum(each.total for each in live),
        )

    def _read(self) -> None:
        """Parents come first, so that a child which ends meanwhile is not counted twice."""
        import psutil

        self._find_members()
        for pid, process in list(self._members.items()):
            try:
                self._readings[pid] = self._reading_of(process)
            except (psutil.Error, OSError):
                del self._members[pid]
                if last := self._readings.pop(pid, None):
                    self._own_of_ended += last.own
                    self._total_of_ended_orphans += last.total if last.is_orphan else 0.0

    def _reading_of(self, process: "psutil.Process") -> _Reading:
        if process.pid == os.getpid():
            own, children = _own_seconds()
            return _Reading(own, own + children, is_orphan=False)
        with process.oneshot():
            times, parent = process.cpu_times(), process.ppid()
        own = times.user + times.system
        is_orphan = process.pid != self._root and parent not in self._members
        return _Reading(own, own + times.children_user + times.children_system, is_orphan)

    def _find_members(self) -> None:
        import psutil

        everyone = all_processes()
        self._strangers &= everyone
        new = {}
        for pid in sorted(everyone - self._strangers - self._members.keys()):
            with contextlib.suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                new[pid] = process, process.ppid()
        # Numbers wrap around, so a child may have a lower one than its parent.
        while found := [pid for pid in new if self._belongs(*new[pid], new)]:
            self._members |= {pid: new.pop(pid)[0] for pid in found}
        self._strangers |= new.keys()

    def _belongs(self, process: "psutil.Process", parent: int, undecided: Iterable[int]) -> bool:
        import psutil

        if process.pid == self._root or parent in self._members:
            return True
        if parent not in undecided:
            with contextlib.suppress(psutil.Error, OSError):
                is_in_session = os.getsid(process.pid) == self._root
                return is_in_session or (self._mark is not None and self._mark in process.environ())
        return False


def _own_seconds() -> tuple[float, float]:
    """Finer than the ticks of 10 ms in which other processes are read."""
    import resource

    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return own.ru_utime + own.ru_stime, children.ru_utime + children.ru_stime
