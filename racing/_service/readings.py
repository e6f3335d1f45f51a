"""What takes all of a run's evaluations to work out: its result, its pictures, its CSV."""

import io
import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from racing._errors import InputError
from racing._formats.csv_text import write_csv
from racing._history import Pricing
from racing._report.run import SECTIONS, render_report, render_sections
from racing._result import summarize
from racing._result.evaluations import EvaluationTable
from racing._run_folder import REPORT_NAME, STORE_NAME
from racing._service.catalog import Catalog, modified
from racing._service.folders import is_own_file, run_folders
from racing._service.refusal import RefusalError
from racing._service.schemas import UNDER_WAY, Run
from racing._store import read_run
from racing._store.glance import glance_at

_SECTIONS = [each for each in SECTIONS if each not in ("instances", "budget", "repeat")]
_MOST_KEPT = 64
_SHARE_OF_A_PROCESSOR = 0.02
"""What following one run may take, however many watch it."""
_LEAST_SECONDS_BETWEEN = 1.0

_LARGE = 10_000
_MOST_READ_AHEAD = 20
_SECONDS_BETWEEN_LOOKS = 10
_MOST_SECONDS_AT_START = 20


@dataclass(frozen=True)
class Reading:
    """It was made of `run`. While that goes on, it serves until the monotonic time `good_until`."""

    run: Run
    good_until: float
    result: dict[str, Any] | None
    sections: dict[str, str]

    def serves(self, run: Run) -> bool:
        is_recent = run.state == self.run.state == "running" and time.monotonic() < self.good_until
        return is_recent or run == self.run


class Reader:
    """It reads one run at a time, which bounds memory, and shares each reading among all who ask.

    SQLite lets go of the interpreter for every row, so beside a second busy thread a reading would
    crawl, and hold up the run's commits all that time.
    """

    def __init__(self) -> None:
        self._kept: dict[Path, Reading] = {}
        self._lock = threading.Lock()

    def reading(self, run: Run, folder: Path) -> Reading:
        if (kept := self._kept.get(folder)) and kept.serves(run):
            return kept
        with self._lock:
            kept = self._kept.get(folder)
            if not (kept and kept.serves(run)):
                kept = _read(run, folder)
                self._kept.pop(folder, None)
                self._kept[folder] = kept
            if len(self._kept) > _MOST_KEPT:
                sizes = {
                    key: each.run.progress.evaluation_count for key, each in self._kept.items()
                }
                small = (key for key in sizes if sizes[key] < _LARGE and key != folder)
                del self._kept[next(small, next(iter(sizes)))]
            return kept

    def report(self, folder: Path) -> bytes:
        """The one that the run left, unless the run has gone on since."""
        path = folder / REPORT_NAME
        if glance_at(folder) is None:
            raise RefusalError(409, f"{folder.name} has not begun, so it has no report yet.")
        if is_own_file(path) and modified(path) > modified(folder / STORE_NAME):
            return path.read_bytes()
        with self._lock:
            return render_report(read_run(folder)).encode(errors="backslashreplace")

    def csv(self, folder: Path) -> bytes:
        """What `racing export` prints."""
        stream = io.StringIO()
        with self._lock:
            table = EvaluationTable([], [], [], [], Pricing())
            if glance_at(folder):
                table = EvaluationTable.of(read_run(folder))
            write_csv(*table.header_and_rows(), stream)
        return stream.getvalue().encode(errors="backslashreplace")


def _read(run: Run, folder: Path) -> Reading:
    """A store that cannot be read gives no result. The run's `error` says why."""
    if run.target is None:
        return Reading(run, 0.0, None, {})
    start = time.thread_time()
    whole = read_run(folder)
    result, sections = summarize(whole).to_dict(), render_sections(whole, _SECTIONS)
    pause = max((time.thread_time() - start) / _SHARE_OF_A_PROCESSOR, _LEAST_SECONDS_BETWEEN)
    return Reading(run, time.monotonic() + pause, result, dict(sections))


@contextmanager
def reading_ahead(reader: Reader, catalog: Catalog, root: Path) -> Iterator[None]:
    """Keep the latest large runs read, so that they open at once. Entering waits for them."""
    ready, closing = threading.Event(), threading.Event()

    def keep_reading() -> None:
        refused: list[Run] = []
        while not closing.is_set():
            runs = [run for run in catalog.runs() if run.state not in UNDER_WAY]
            large = [run for run in runs if run.progress.evaluation_count >= _LARGE]
            folders = run_folders(root) if large else {}
            for run in large[:_MOST_READ_AHEAD]:
                try:
                    if run.id in folders and run not in refused:
                        reader.reading(run, folders[run.id])
                except InputError as error:
                    refused.append(run)
                    logging.getLogger("racing").warning(error)
            ready.set()
            closing.wait(_SECONDS_BETWEEN_LOOKS)

    threading.Thread(target=keep_reading, daemon=True).start()
    ready.wait(_MOST_SECONDS_AT_START)
    try:
        yield
    finally:
        closing.set()
