"""One file as one score to a row."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from racing._errors import InputError
from racing._formats.csv_text import unguard
from racing._formats.tables.arff import is_arff, read_arff
from racing._formats.tables.aslib import as_scenario
from racing._formats.tables.delimited import split_text, table_text
from racing._formats.tables.doubts import check_roles
from racing._formats.tables.failures import TIME_OUT
from racing._formats.tables.grid import listed
from racing._formats.tables.header import find_table
from racing._formats.tables.layout import Layout, find_layout, is_export
from racing._formats.tables.notes import layout_notes
from racing._formats.tables.numbers import is_missing, parse_scores
from racing._formats.tables.options import TableOptions
from racing._formats.tables.sheet import Column, Sheet
from racing._formats.tables.statuses import failures_of, status_of, unmatched
from racing._formats.tables.summaries import only_mean_rows, summaries_among
from racing._formats.tables.vocabulary import direction_of
from racing._formats.tables.workbook import is_workbook, read_workbook

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Results:
    """What a table holds, and `notes` on how it was read.

    `scores` has the columns problem, algorithm and score, and run, fold and checkpoint if the
    table has them. A row that failed has no score, and its kind of failure in `failures`.
    `measure` is the name of a long table's column of scores. The `direction` is the one that its
    name implies, or that an ASlib scenario states, along with its `cutoff`. `unmatched` holds
    the values of `--failed` that the table lacks.
    """

    scores: pd.DataFrame
    failures: pd.Series
    measure: str | None
    direction: Literal["minimize", "maximize"] | None
    cutoff: float | None
    unmatched: frozenset[str]
    is_export: bool
    notes: tuple[str, ...]

    @property
    def failed(self) -> pd.Series:
        return self.failures != ""

    @property
    def has_time_outs(self) -> bool:
        return bool((self.failures == TIME_OUT).any())


def read_scores(data: bytes, path: Path, options: TableOptions, *, is_part: bool) -> Results:
    """A file that `is_part` of several, and names no algorithm, gets the algorithm ""."""
    import pandas as pd

    sheet, separator = _read_sheet(data, str(path), options)
    scenario = as_scenario(sheet, path, options)
    sheet, options = only_mean_rows(scenario.sheet.without(options.ignore)), scenario.options
    layout = find_layout(sheet, options, is_part=is_part)
    problems = dict.fromkeys(layout.problem[-1].filled if layout.problem else [])
    if summaries := summaries_among(list(problems)):
        kept = [name not in summaries for name in layout.problem[-1].filled]
        sheet = sheet.only_rows(kept, f"Skipped the summary rows {listed(summaries)}.")
        layout = find_layout(sheet, options, is_part=is_part)
    if not is_export(sheet):
        check_roles(sheet, layout, options)

    failures = [
        kind for column in layout.scores for kind in _failures(sheet, layout, column, options)
    ]
    written = (cell for column in layout.scores for cell in column.cells)
    cells = ["" if failure else cell for cell, failure in zip(written, failures, strict=True)]
    points = _names(sheet, layout, layout.checkpoint) if layout.checkpoint else []
    values = parse_scores(
        cells,
        counts=points,
        decimal=options.decimal,
        separator=separator,
        locate=lambda cell: _locate(sheet, layout, cell),
    )
    columns = _labels(sheet, layout)
    if points:
        columns["checkpoint"] = [values[point] for point in points] * len(layout.scores)
    columns["score"] = [values[cell] for cell in cells]
    measure = None if layout.across else layout.scores[0].name
    return Results(
        scores=pd.DataFrame(columns),
        failures=pd.Series(failures),
        measure=measure,
        direction=scenario.direction or direction_of(measure or ""),
        cutoff=scenario.cutoff,
        unmatched=unmatched(options.failed, layout.scores, layout.statuses),
        is_export=is_export(sheet),
        notes=(*sheet.notes, *layout_notes(sheet, layout, options)),
    )


def _read_sheet(data: bytes, source: str, options: TableOptions) -> tuple[Sheet, str]:
    """The named columns, and what separates the cells."""
    if is_workbook(data):
        grid = read_workbook(data, source, options.sheet)
    elif options.sheet:
        raise InputError(f"{source}: --sheet is for xlsx workbooks, and this is not one.")
    else:
        text, notes = table_text(data, source, options.encoding)
        if is_arff(text):
            return replace(read_arff(text, source), notes=notes), ","
        grid = split_text(text, source, notes)
    sheet = find_table(grid)
    return replace(sheet, notes=(*grid.notes, *sheet.notes)), grid.separator


def _failures(sheet: Sheet, layout: Layout, score: Column, options: TableOptions) -> list[str]:
    statuses = status_of(score, layout.statuses, layout.scores)
    failures = failures_of(score, statuses, options.failed)
    if is_export(sheet):  # a failure that has a price in the chosen column keeps it
        return [kind * is_missing(cell) for kind, cell in zip(failures, score.cells, strict=True)]
    return failures


def _locate(sheet: Sheet, layout: Layout, cell: str) -> str:
    column = next(column for column in [*layout.scores, *sheet.columns] if cell in column.cells)
    return f"{sheet.source}:{sheet.lines[column.cells.index(cell)]}: column {column.name!r}"


def _labels(sheet: Sheet, layout: Layout) -> dict[str, list]:
    """The problem, algorithm, run and fold of every score, one column of scores after another."""
    rows, copies = len(sheet.lines), len(layout.scores)
    parts = {
        "problem": layout.problem,
        "algorithm": [layout.algorithm] if layout.algorithm else [],
        "run": layout.run,
        "fold": [layout.fold] if layout.fold else [],
    }
    problems = ["all"] * rows if layout.keys else [str(row + 1) for row in range(rows)]
    labels = {"problem": problems * copies, "algorithm": [""] * rows * copies}
    for role, columns in parts.items():
        names = [_names(sheet, layout, column) * copies for column in columns]
        if role in ("run", "fold"):  # a spreadsheet may have written some as 1.0
            names = [[name.removesuffix(".0") for name in part] for part in names]
        if role == layout.across:
            names.append([column.name for column in layout.scores for _ in range(rows)])
        if names:
            labels[role] = _joined(names)
    return labels


def _joined(parts: list[list[str]]) -> list[str]:
    return parts[0] if len(parts) == 1 else [" / ".join(row) for row in zip(*parts, strict=True)]


def _names(sheet: Sheet, layout: Layout, column: Column) -> list[str]:
    """Where rows come in groups, a blank is a merged cell and continues the name above it."""
    if column in layout.run and not any(column.cells):
        return column.cells
    if "" in column.cells and (len(layout.keys) == 1 or not column.cells[0]):
        raise InputError(
            f"{sheet.source}:{sheet.lines[column.cells.index('')]}: "
            f"this row has no name in column {column.name or 1!r}. Name it or remove it."
        )
    names = {cell: unguard(cell) for cell in set(column.filled)}
    return list(map(names.__getitem__, column.filled))
