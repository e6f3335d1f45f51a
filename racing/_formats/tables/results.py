"""A results file as one score to a row, and as a table of means."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from racing._errors import InputError
from racing._formats.csv_text import unguard
from racing._formats.tables.delimited import read_delimited
from racing._formats.tables.grid import Grid, listed
from racing._formats.tables.header import Column, Sheet, find_table
from racing._formats.tables.layout import Layout, find_layout, is_export
from racing._formats.tables.numbers import is_missing, parse_scores
from racing._formats.tables.options import TableOptions
from racing._formats.tables.vocabulary import direction_of
from racing._formats.tables.workbook import is_workbook, read_workbook
from racing._formats.text import read_bytes

if TYPE_CHECKING:
    import pandas as pd

_MAX_BYTES = 128 << 20
_NOT_FAILED = frozenset(["", "ok", "success", "done", "pending", "running", "skipped"])


@dataclass(frozen=True, kw_only=True)
class Results:
    """What a file holds, and `notes` on how it was read.

    `scores` has the columns problem, algorithm and score, and run and fold if the file has them.
    `failed` marks its rows that have no score and a status that says why. `measure` is the name
    of a long table's column of scores, and `direction` is what that name implies.
    """

    scores: pd.DataFrame
    failed: pd.Series
    measure: str | None
    direction: Literal["minimize", "maximize"] | None
    is_export: bool
    notes: tuple[str, ...]


def read_means(path: Path, notes: list[str] | None = None) -> pd.DataFrame:
    """A row for each problem and a column for each algorithm, in the file's order.

    Repeated runs are averaged, and a cell without any score is NaN. `notes` gains what the
    user should know of how the file was read.
    """
    results = read_results(path, TableOptions())
    if notes is not None:
        notes += [f"{path.name}: {note}" for note in results.notes]
    scores = results.scores
    means = scores.groupby(["problem", "algorithm"])["score"].mean().unstack()
    means = means.loc[scores["problem"].unique(), scores["algorithm"].unique()]
    return means.rename_axis(index="problem", columns=None)


def read_results(path: Path, options: TableOptions) -> Results:
    import pandas as pd

    grid = _read_grid(path, options)
    sheet = find_table(grid)
    layout = find_layout(sheet, options)
    cells = [cell for column in layout.scores for cell in column.cells]
    values = parse_scores(
        cells,
        decimal=options.decimal,
        separator=grid.separator,
        locate=lambda cell: _locate(sheet, layout, cell),
    )
    scores = pd.DataFrame({**_labels(sheet, layout), "score": [values[cell] for cell in cells]})
    statuses = layout.status.cells if layout.status else [""] * len(cells)
    failed = scores["score"].isna() & pd.Series(
        [status.lower() not in _NOT_FAILED and not is_missing(status) for status in statuses]
    )
    measure = layout.scores[0].name if layout.algorithm and not layout.turned else None
    return Results(
        scores=scores,
        failed=failed,
        measure=measure,
        direction=direction_of(measure) if measure else None,
        is_export=is_export(sheet),
        notes=grid.notes + sheet.notes + _layout_notes(sheet, layout) + _lookalike_notes(scores),
    )


def _read_grid(path: Path, options: TableOptions) -> Grid:
    data = read_bytes(path, max_bytes=_MAX_BYTES)
    if is_workbook(data):
        return read_workbook(data, str(path), options.sheet)
    if options.sheet:
        raise InputError(f"{path}: --sheet is for xlsx workbooks, and this is not one.")
    return read_delimited(data, str(path), options.encoding)


def _locate(sheet: Sheet, layout: Layout, cell: str) -> str:
    column = next(column for column in layout.scores if cell in column.cells)
    return f"{sheet.source}:{sheet.lines[column.cells.index(cell)]}: column {column.name!r}"


def _labels(sheet: Sheet, layout: Layout) -> dict[str, list[str]]:
    """The problem, algorithm, run and fold of every score, one column of scores after another."""
    rows = len(sheet.lines)
    parts = {
        "problem": layout.problem,
        "algorithm": [layout.algorithm] if layout.algorithm else [],
        "run": layout.run,
        "fold": [layout.fold] if layout.fold else [],
    }
    labels = {}
    for role, columns in parts.items():
        if columns:
            names: Iterable[Sequence[str]]
            names = zip(*(_names(sheet, layout, column) for column in columns), strict=True)
            if role in ("run", "fold"):  # a spreadsheet may have written some as 1.0
                names = ([part.removesuffix(".0") for part in name] for name in names)
            labels[role] = [" / ".join(name) for name in names] * len(layout.scores)
    headers = [column.name for column in layout.scores for _ in range(rows)]
    labels.setdefault("problem" if layout.turned else "algorithm", headers)
    if "problem" not in labels:
        numbered = [str(row + 1) for row in range(rows)] * len(layout.scores)
        labels["problem"] = ["all"] * len(headers) if layout.keys else numbered
    return {role: labels[role] for role in parts if role in labels}


def _names(sheet: Sheet, layout: Layout, column: Column) -> list[str]:
    """Where rows come in groups, a blank is a merged cell and continues the name above it."""
    if column in layout.run and not any(column.cells):
        return column.cells
    if "" in column.cells and (len(layout.keys) == 1 or not column.cells[0]):
        raise InputError(
            f"{sheet.source}:{sheet.lines[column.cells.index('')]}: "
            f"this row has no name in column {column.name or 1!r}. Name it or remove it."
        )
    names: list[str] = []
    for cell in column.cells:
        names.append(unguard(cell) or names[-1])
    return names


def _layout_notes(sheet: Sheet, layout: Layout) -> tuple[str, ...]:
    notes = []
    if layout.turned:
        notes.append("Each row was read as an algorithm, and each column as a problem.")
    elif not layout.problem:
        each = "all rows are of one problem" if layout.keys else "each row is a problem"
        notes.append(
            f"No column names the problems, so {each}. To change that, call one 'problem'."
        )
    if layout.run and not layout.algorithm:
        notes.append(f"Read {listed(run.name for run in layout.run)} as runs, not as an algorithm.")
    if any("" in column.cells and any(column.cells) for column in layout.keys):
        notes.append("A blank name was taken to repeat the one above it.")
    used = (*layout.keys, *layout.scores, layout.status)
    unused = [column.name for column in sheet.columns if column.name and column not in used]
    if unused and not is_export(sheet):
        notes.append(f"Columns not used: {listed(unused)}.")
    return tuple(notes)


def _lookalike_notes(scores: pd.DataFrame) -> tuple[str, ...]:
    """Names stay as typed, so a slip of the keyboard makes another algorithm or problem."""
    notes = []
    for role in ("algorithm", "problem"):
        spellings: dict[str, list[str]] = {}
        for name in scores[role].unique():
            plain = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
            spellings.setdefault(plain, []).append(name)
        if alike := next((names for names in spellings.values() if len(names) > 1), None):
            notes.append(f"{listed(alike)} look alike, but were read as different {role}s.")
    return tuple(notes)
