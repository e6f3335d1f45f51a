"""What the driver knows of a Ray task, and which tasks to stop because nobody wants them."""

import time
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from typing import Any

from racing._backends.ray.batching import SLICE_SECONDS
from racing._evaluation import Cell, Task

_LEAST_SECONDS = 3.0
"""A stopped evaluation takes its worker process with it. With Ray's delay and the start of a new
one, that is not worth it for a shorter evaluation, unless the whole run is waiting."""


@dataclass
class Batch:
    """A Ray task's unfinished `tasks`, the nodes that it keeps off, and the memory it has held."""

    tasks: list[Task]
    avoided: frozenset[str]
    held: int = 0
    _began: float | None = None

    def note_that_it_goes_on(self) -> None:
        """An evaluation that outlasts a slice says so, which dates its start."""
        self._began = time.monotonic() - SLICE_SECONDS

    @property
    def seconds(self) -> float:
        """How long its evaluation has run, or 0 if it is not known to have begun."""
        return 0.0 if self._began is None else time.monotonic() - self._began


def streams_to_stop(batches: Mapping[Any, Batch], unwanted: Set[Cell], slots: int) -> Iterator[Any]:
    """A batch of several is over in a moment, so it is left alone."""
    if not unwanted:
        return
    is_all = all(batch.tasks[0][:2] in unwanted for batch in batches.values())
    for place, (stream, batch) in enumerate(batches.items()):
        if len(batch.tasks) == 1 and batch.tasks[0][:2] in unwanted:
            # Ray starts tasks in order, so one of the oldest may have begun without saying so yet.
            is_queued = not batch.seconds and place >= slots
            if is_queued or batch.seconds > (0 if is_all else _LEAST_SECONDS):
                yield stream
