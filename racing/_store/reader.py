"""Reading a run folder, which may be in use."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from racing._errors import InputError
from racing._history.records import Candidate, Evaluation, Evidence, Round, Void
from racing._run_folder import STORE_NAME
from racing._store import checksums, format
from racing._store.run import Run

_NOT_DAMAGE = ("SQLITE_CANTOPEN", "SQLITE_BUSY", "SQLITE_READONLY", "SQLITE_IOERR", "SQLITE_FULL")


def read_run(folder: Path) -> Run:
    path = folder if folder.name == STORE_NAME and folder.is_file() else folder / STORE_NAME
    run = None
    if path.is_file():
        # Not read-only: after a kill, the first reader must roll the last transaction back.
        with refusing_damage(path), closing(format.connect(path, "rw")) as connection:
            run = load(connection, path)
    if run is None:
        inside = sorted(str(each.parent) for each in folder.glob(f"*/{STORE_NAME}"))
        hint = f"Did you mean {inside[0]}?" if inside else "Name the folder that a run wrote."
        raise InputError(f"There is no run in {folder}. {hint}")
    return run


def load(connection: sqlite3.Connection, path: Path) -> Run | None:
    connection.execute("BEGIN")  # one snapshot, held no longer than the fetching takes
    try:
        if not format.holds_a_run(connection, path):
            return None
        about = format.read_about(connection)
        tables = {
            name: connection.execute(f"SELECT * FROM {name} ORDER BY rowid").fetchall()
            for name, since in checksums.TABLES.items()
            if format.version_of(connection) >= since
        }
    finally:
        connection.rollback()
    checksums.verify(about, tables)
    header, progress = format.from_about(about)
    history = header.new_history()
    for _, name, config in tables["candidates"]:
        history.apply(Candidate(name, json.loads(config)))
    for table, record in (("evidence", Evidence), ("void", Void)):
        for row in tables.get(table, ()):
            history.apply(record(*format.outside_call_from_row(row)))
    by_round: dict[int, list[Evaluation]] = defaultdict(list)
    for evaluation in map(format.evaluation_from_row, tables["evaluations"]):
        by_round[evaluation.round].append(evaluation)
    for _, kind, data in tables["steps"]:
        history.apply(step := format.step_from_row(kind, data))
        for evaluation in by_round[step.number] if isinstance(step, Round) else ():
            history.apply(evaluation)
    return Run(header, history, progress)


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (sqlite3.Error, ValueError, TypeError, LookupError, AttributeError) as error:
        if getattr(error, "sqlite_errorname", "").startswith(_NOT_DAMAGE):
            raise InputError(f"{path} cannot be opened: {error}.") from None
        raise InputError(
            f"{path} is damaged ({error}). It was left as it is. Restore it from a copy, or use "
            "another folder."
        ) from None
