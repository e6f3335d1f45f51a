"""A run as it was at one moment, without copying it."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from racing._history.records import Candidate, Record
from racing._store import Header, Progress, Run


class Snapshot:
    """Records are only ever added to a run, so their number marks the moment.

    While the run stands still, it is read directly. Once it has moved on, or if another thread may
    be moving it, the records up to that moment are replayed.
    """

    def __init__(self, run: Run) -> None:
        self._original, self._thread = run, threading.current_thread()
        self._header, self._progress = run.header, replace(run.progress)
        self._count = len(run.history.records)

    def run(self) -> Run:
        """Read it at once and do not keep it, since it may be the run that is still going."""
        original = self._original
        may_move = original.progress.state == "running" and not original.is_finished
        is_shared = may_move and threading.current_thread() is not self._thread
        if is_shared or len(original.history.records) != self._count:
            return _earlier_run(self)
        return Run(self._header, original.history, self._progress)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, self.contents()

    def contents(self) -> tuple[Header, list[Record], Progress]:
        """A resumed run has put the user's own objects back into its candidates, so use those."""
        history = self._original.history
        candidates = iter(history.candidates)
        records = [
            next(candidates) if isinstance(each, Candidate) else each
            for each in history.records[: self._count]
        ]
        return self._header, records, self._progress


@lru_cache(maxsize=1)  # a user may keep hundreds of snapshots, and each replay is a whole run
def _earlier_run(snapshot: Snapshot) -> Run:
    return _replayed(*snapshot.contents())


def _restored(header: Header, records: Sequence[Record], progress: Progress) -> Snapshot:
    return Snapshot(_replayed(header, records, progress))


def _replayed(header: Header, records: Sequence[Record], progress: Progress) -> Run:
    history = header.new_history()
    for record in records:
        history.apply(record)
    return Run(header, history, progress)
