"""Nodes that run out of memory: whose fault it is, and how long to keep away from them.

Ray then kills a task, whoever took the memory. It may be another program, or another evaluation.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

_FIRST_PAUSE_SECONDS = 2.0
_LONGEST_PAUSE_SECONDS = 60.0
_LARGEST_SHARE = 0.25
"""On a node with few slots, other programs may never leave an evaluation its even share."""


def is_to_blame(held: int, memory: float, slots: int) -> bool:
    """Whether an evaluation that `held` so much took more than its share of its node's memory."""
    return held > memory * min(1 / slots, _LARGEST_SHARE)


class _Pause(NamedTuple):
    end: float
    seconds: float


class Pressure:
    """Such a node gets no new work for a pause, which doubles while the trouble keeps returning."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._pauses: dict[str, _Pause] = {}

    @property
    def was_felt(self) -> bool:
        return bool(self._pauses)

    @property
    def avoided(self) -> frozenset[str]:
        now = self._clock()
        return frozenset(node for node, pause in self._pauses.items() if now < pause.end)

    def pause(self, node: str) -> float | None:
        """The seconds of the pause that this starts, or None if the node is in one already."""
        now, last = self._clock(), self._pauses.get(node, _Pause(-math.inf, 0.0))
        if now < last.end:
            return None
        has_recovered = now - last.end > _LONGEST_PAUSE_SECONDS
        seconds = min(2 * last.seconds, _LONGEST_PAUSE_SECONDS)
        seconds = _FIRST_PAUSE_SECONDS if has_recovered else seconds
        self._pauses[node] = _Pause(now + seconds, seconds)
        return seconds
