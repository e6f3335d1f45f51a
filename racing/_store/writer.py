"""Writing a run folder."""

import errno
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from racing._errors import InputError, RunError
from racing._history.records import Candidate, Evaluation, Evidence, Record, Void
from racing._run_folder import STORE_NAME
from racing._store import format
from racing._store.checksums import TABLES, Checksums
from racing._store.lock import lock_folder, sign_lock
from racing._store.reader import load, refusing_damage
from racing._store.run import Header, Progress, Run

_COMMIT_SECONDS = 0.25
_TRY_MILLISECONDS = 500
_SILENT_TRIES = 3

T = TypeVar("T")


class Store:
    """The one writer of a run folder. `found` is the run that was there, if any.

    Records are committed in batches, since a commit takes milliseconds. A thread commits what would
    otherwise wait for a long evaluation. Records that were added together are committed together.
    While another program locks the file, the caller waits, and `notice` is told why.
    """

    def __init__(self, folder: Path, notice: Callable[[str], None]) -> None:
        self._folder, self._notice = folder, notice
        path = folder / STORE_NAME
        with ExitStack() as stack:
            with self._refusing_the_folder():
                lock = stack.enter_context(lock_folder(folder))
            with refusing_damage(path):
                self._connection = stack.enter_context(closing(format.connect(path, "rwc")))
                self._connection.execute(f"PRAGMA busy_timeout = {_TRY_MILLISECONDS}")
                self.found = self._patiently(lambda: self._checked_run(path))
            with self._refusing_the_folder():
                sign_lock(lock)  # only now, so that a refused folder stays as it was
            self._resources = stack.pop_all()
        self._progress = Progress()
        self._pending: list[Record] = []
        self._committed_at = time.monotonic()
        self._failure: RunError | None = None
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._committer = threading.Thread(target=self._commit_regularly, daemon=True)

    def begin(self, run: Run, records: Sequence[Record] = ()) -> None:
        """Write the header with its first records. A run that was not found here starts afresh.

        An older format is upgraded in the same transaction, so a kill leaves one or the other.
        """
        self._progress, self._header = run.progress, format.header_to_row(run.header)
        self._checksums = Checksums(self._header)
        execute = self._connection.execute

        def write() -> None:
            if self.found is None:
                for statement in format.SCHEMA:
                    execute(statement)
            for version in range(format.version_of(self._connection), format.VERSION):
                for statement in format.UPGRADES[version]:
                    execute(statement)
            if self.found and run.history is not self.found.history:
                for table in TABLES:
                    execute(f"DELETE FROM {table}")
            execute("REPLACE INTO run VALUES ('header', ?)", (self._header,))
            self._insert(records)

        self._transact(write)
        self._committer.start()

    def add(self, records: Sequence[Record]) -> None:
        with self._lock:
            self._pending += records
        if self._failure or time.monotonic() - self._committed_at > _COMMIT_SECONDS:
            self.commit()

    def commit(self) -> None:
        self._transact(self._insert_pending)

    def replace_header(self, header: Header) -> None:
        row = format.header_to_row(header)

        def write() -> None:
            self._connection.execute("REPLACE INTO run VALUES ('header', ?)", (row,))
            self._header, self._checksums = row, Checksums(row)
            self._insert_pending()

        with self._lock:  # without it, a commit that is under way would look like a failure
            has_failed = self._failure is not None
        if row != self._header and not has_failed:
            self._transact(write)

    def replace_run(self, run: Run) -> None:
        """Store a run that has gone back to an earlier state. A kill leaves the old or the new."""
        row = format.header_to_row(run.header)

        def write() -> None:
            for table in TABLES:
                self._connection.execute(f"DELETE FROM {table}")
            self._connection.execute("REPLACE INTO run VALUES ('header', ?)", (row,))
            self._header, self._checksums, self._pending = row, Checksums(row), []
            self._progress = run.progress
            self._insert(run.history.records)

        self._transact(write)

    def forget_evaluations(self) -> None:
        """So that the run starts afresh, once its target has been mended."""

        def write() -> None:
            self._connection.execute("DELETE FROM evaluations")
            self._connection.execute("DELETE FROM steps")  # an eager run has decided on some
            self._progress.evaluation_count = 0
            self._checksums = Checksums(self._header)
            self._insert([])

        self.commit()
        self._transact(write)

    def close(self) -> None:
        self._closing.set()
        with self._resources:
            if self._committer.is_alive():
                self._committer.join()
            if self._committer.ident and not self._failure:
                self.commit()

    def _commit_regularly(self) -> None:
        with suppress(RunError):  # the next `add` raises it
            while not self._closing.wait(_COMMIT_SECONDS):
                if self._pending:
                    with suppress(sqlite3.OperationalError):  # only the caller's thread waits
                        self._try_to_transact(self._insert_pending)

    def _checked_run(self, path: Path) -> Run | None:
        (health,) = self._connection.execute("PRAGMA quick_check(1)").fetchone()
        if health != "ok":
            raise sqlite3.DatabaseError(" ".join(health.split()))
        return load(self._connection, path)

    def _insert_pending(self) -> None:
        self._insert(self._pending)
        self._pending = []

    def _insert(self, records: Sequence[Record]) -> None:
        execute = self._connection.execute
        evaluations = []
        for record in records:
            if isinstance(record, Evaluation):
                evaluations.append(format.evaluation_to_row(record))
            elif isinstance(record, Evidence | Void):
                table, row = type(record).__name__.lower(), format.outside_call_to_row(record)
                execute(f"INSERT INTO {table} VALUES (?,?,?,?,?,?,?,?,?)", row)
            elif isinstance(record, Candidate):
                execute(
                    "INSERT INTO candidates SELECT coalesce(max(id) + 1, 0), ?, ? FROM candidates",
                    (record.name, format.to_json(record.config)),
                )
            else:
                execute("INSERT INTO steps (kind, data) VALUES (?, ?)", format.step_to_row(record))
        self._connection.executemany(
            "INSERT INTO evaluations VALUES (?,?,?,?,?,?,?,?,?,?)", evaluations
        )
        progress = format.to_json(vars(self._progress))
        execute(
            "REPLACE INTO run VALUES ('progress', ?), ('checksums', ?)",
            (progress, self._checksums.update(self._connection, progress)),
        )

    def _transact(self, write: Callable[[], None]) -> None:
        try:
            self._patiently(lambda: self._try_to_transact(write))
        except KeyboardInterrupt:
            self._failure = self._failure or self._interruption()  # or `close` would wait again
            raise

    def _patiently(self, action: Callable[[], T]) -> T:
        tries = 0
        while True:
            try:
                return action()
            except sqlite3.Error as error:
                if not _is_busy(error):
                    raise
            if (tries := tries + 1) == _SILENT_TRIES:
                self._notice(
                    f"Waiting for another program to release {self._folder / STORE_NAME}. Close "
                    "its cursor or transaction, as in a database browser or a notebook, and the "
                    "run goes on with nothing lost."
                )
            time.sleep(_COMMIT_SECONDS)  # each try keeps new readers out, so give them a turn

    def _try_to_transact(self, write: Callable[[], None]) -> None:
        """After one failure nothing more is written, so the file always holds a true prefix.

        Ctrl-C can strike on any line, so a transaction counts as failed until it is through. For
        the same reason this is no context manager, which could be left holding the lock.
        """
        with self._lock:
            if self._failure:
                raise self._failure
            self._failure, has_begun = self._interruption(), False
            try:
                with self._connection:
                    # This takes every lock at once, so a busy file is met before `write` has run.
                    self._connection.execute("BEGIN EXCLUSIVE")
                    has_begun = True
                    write()
            except sqlite3.Error as error:
                if _is_busy(error) and not has_begun:
                    self._failure = None
                    raise
                self._failure = self._write_error(error)
                raise self._failure from None
            self._failure, self._committed_at = None, time.monotonic()

    def _interruption(self) -> RunError:
        return RunError(
            f"Writing to {self._folder} was interrupted. Open the run again to resume it."
        )

    @contextmanager
    def _refusing_the_folder(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise self._write_error(error) from None
            raise InputError(f"{self._folder} cannot be a run folder: {error.strerror}.") from None

    def _write_error(self, error: Exception) -> RunError:
        name = getattr(error, "sqlite_errorname", "")
        cause, remedy = str(error), "Mend that"
        if isinstance(error, OSError) or name == "SQLITE_FULL":
            cause, remedy = "the disk is full", "Make room"
        elif name.startswith("SQLITE_IOERR"):
            cause += " (is the disk full, or a quota reached?)"
        return RunError(
            f"Cannot write to {self._folder}: {cause}. What was stored before is intact. "
            f"{remedy}, and run the same command to resume."
        )


def _is_busy(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")
