"""A study in the SQLite file of Optuna 2.4 or later, read without Optuna."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from racing._errors import InputError, suggest
from racing._formats.tables.grid import listed
from racing._history.earlier import check_row_count

_SQLITE = b"SQLite format 3\0"
_TABLES = {
    "studies",
    "study_directions",
    "study_system_attributes",
    "trials",
    "trial_params",
    "trial_values",
    "trial_user_attributes",
    "trial_system_attributes",
}


def find_storage(path: Path) -> tuple[Path, str | None] | None:
    """The database and the study's name in `FILE` or `FILE:STUDY`, if that is an SQLite file."""
    text = str(path)
    for end in (len(text), *(at for at, each in enumerate(text) if each == ":")):
        with suppress(OSError, ValueError):
            if os.path.isfile(file := Path(text[:end])):  # noqa: PTH113 (it takes any name)
                with file.open("rb") as stream:
                    is_sqlite = stream.read(len(_SQLITE)) == _SQLITE
                return (file, text[end + 1 :] or None) if is_sqlite else None
    return None


def read_study(path: Path, name: str | None) -> tuple[pd.DataFrame, list[str]]:
    """The trials, with the columns of Optuna's `trials_dataframe`, and the study's directions."""
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
            database.execute("BEGIN")  # a study that still runs must not change between queries
            study = _study_id(database, path, name)
            query = "SELECT direction FROM study_directions WHERE study_id = ? ORDER BY objective"
            directions = [each.lower() for (each,) in database.execute(query, (study,))]
            query = "SELECT trial_id, state FROM trials WHERE study_id = ? ORDER BY trial_id"
            trials = {trial: {"state": state} for trial, state in database.execute(query, (study,))}
            check_row_count(len(trials), str(path))
            for trial, column, value in _cells(database, study, len(directions)):
                trials[trial][column] = value
    except (sqlite3.Error, ValueError, LookupError, TypeError, AttributeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: Optuna's database cannot be read: {error}.") from None
    if not any(column.startswith("value") for each in trials.values() for column in each):
        raise InputError(f"{path}: no trial of this study has finished.")
    return pd.DataFrame(list(trials.values()), dtype=object), directions


def _study_id(database: sqlite3.Connection, path: Path, name: str | None) -> int:
    query = "SELECT name FROM sqlite_master WHERE type = 'table'"
    if not {each for (each,) in database.execute(query)} >= _TABLES:
        raise InputError(
            f"{path}: this SQLite file is no storage of Optuna 2.4 or later. Give a run's folder, "
            "or save the evaluations as CSV."
        )
    studies = dict(database.execute("SELECT study_name, study_id FROM studies ORDER BY study_id"))
    if not studies:
        raise InputError(f"{path} has no study.")
    if name is None and len(studies) > 1:
        raise InputError(
            f"{path} has the studies {listed(list(studies))}. Name one, as in "
            f"`{path.name}:{next(iter(studies))}`."
        )
    if name is not None and name not in studies:
        raise InputError(f"{path} has no study {name!r}. {suggest(name, list(studies))}")
    return studies[name or next(iter(studies))]


def _cells(
    database: sqlite3.Connection, study: int, objectives: int
) -> Iterator[tuple[int, str, Any]]:
    """Each with its trial and its column."""

    def rows(columns: str, table: str) -> sqlite3.Cursor:
        query = f"SELECT trial_id, {columns} FROM {table} JOIN trials USING (trial_id)"
        return database.execute(f"{query} WHERE study_id = ? ORDER BY trial_id, 2", (study,))

    query = "SELECT value_json FROM study_system_attributes WHERE study_id = ? AND key = ?"
    named = database.execute(query, (study, "study:metric_names")).fetchone()
    names = json.loads(named[0]) if named else range(objectives)
    for trial, objective, value in rows("objective, value", "trial_values"):
        yield trial, f"values_{names[objective]}" if named or objectives > 1 else "value", value
    for trial, name, value, distribution in rows(
        "param_name, param_value, distribution_json", "trial_params"
    ):
        yield trial, f"params_{name}", _parameter_value(value, json.loads(distribution))
    for kind in ("user", "system"):
        for trial, key, text in rows("key, value_json", f"trial_{kind}_attributes"):
            yield trial, f"{kind}_attrs_{key}", json.loads(text)


def _parameter_value(stored: float, distribution: dict[str, Any]) -> Any:
    """Optuna stores every value as a float, and a choice as its position."""
    if distribution["name"] == "CategoricalDistribution":
        return distribution["attributes"]["choices"][int(stored)]
    return int(stored) if distribution["name"].startswith("Int") else stored
