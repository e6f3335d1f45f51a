"""Processes that a command leaves running, such as a server for later calls to use."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Sequence

from racing._targets import group_guard
from racing._targets.group_guard import group_exists
from racing._targets.output import Capture
from racing._targets.process_tree import MARK_PREFIX, kill_marked, kill_tree, new_mark

MOST_KEPT = 16
"""The evaluations of one worker whose background processes may be alive at once.

A command that leaves one behind on every call would otherwise fill the machine.
"""


class Background:
    """Lets them live until `end` is called or this process is gone."""

    def __init__(self) -> None:
        self.mark = new_mark()
        self._kept: list[tuple[int, Sequence[Capture]]] = []
        self._lifeline: tuple[int, int] | None = None

    def adopt(self, group: int, mark: str, streams: Sequence[Capture]) -> None:
        """Call this as soon as the command that led the process group has ended."""
        if not _is_alive(group, streams):
            return
        self._kept = [each for each in self._kept if _is_alive(*each)]
        if len(self._kept) >= MOST_KEPT:
            kill_tree(group, mark)
            return
        self._kept.append((group, streams))
        if group_exists(group):
            with contextlib.suppress(OSError):  # without a guard, the mark still finds them
                self._guard(group)

    def end(self) -> None:
        kill_marked(self.mark)
        for descriptor in self._lifeline or ():
            os.close(descriptor)
        self._kept, self._lifeline = [], None

    def _guard(self, group: int) -> None:
        """The mark is not enough, since servers often clear or overwrite their environment."""
        self._lifeline = self._lifeline or os.pipe()
        subprocess.run(
            [sys.executable, "-I", "-S", group_guard.__file__, str(group)],
            env={key: value for key, value in os.environ.items() if MARK_PREFIX not in key},
            stdin=self._lifeline[0],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            check=False,
        )


def _is_alive(group: int, streams: Sequence[Capture]) -> bool:
    return group_exists(group) or any(stream.is_held for stream in streams)
