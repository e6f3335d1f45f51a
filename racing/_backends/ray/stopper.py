"""Cancelling Ray tasks until they have really ended."""

import time
from typing import Any

import ray

_SECONDS_BEFORE_FORCE = 2.0


class Stopper:
    """A task may miss a cancellation that comes while it hands over an answer.

    So one that is still there after a while is ended with Ray's worker, whose guard kills the
    solver. A cancelled task's stream must not be read again: that would wait for the task's end.
    """

    def __init__(self) -> None:
        self._asked_at: dict[Any, float] = {}

    def stop(self, stream: Any) -> None:
        ray.cancel(stream)
        self._asked_at[stream] = time.monotonic()

    def insist(self) -> None:
        now = time.monotonic()
        for stream in [x for x, at in self._asked_at.items() if now - at > _SECONDS_BEFORE_FORCE]:
            del self._asked_at[stream]
            if not ray.wait([stream.completed()], timeout=0)[0]:
                ray.cancel(stream, force=True)
                self._asked_at[stream] = now
