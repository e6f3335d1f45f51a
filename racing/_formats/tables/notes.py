"""What the user should know of how a table was read."""

from __future__ import annotations

import unicodedata
from typing import TYPE_CHECKING

from racing._formats.tables.failures import failure_in_cell
from racing._formats.tables.grid import listed
from racing._formats.tables.layout import Layout, is_export
from racing._formats.tables.numbers import has_spread, is_number
from racing._formats.tables.options import TableOptions
from racing._formats.tables.sheet import Sheet
from racing._formats.tables.statuses import answer_notes, owned, stated_values, status_notes
from racing._formats.tables.vocabulary import role_of

if TYPE_CHECKING:
    import pandas as pd


def layout_notes(sheet: Sheet, layout: Layout, options: TableOptions) -> list[str]:
    notes = []
    if layout.across == "problem":
        notes.append("Each row was read as an algorithm, and each column as a problem.")
    elif not layout.problem:
        each = "all rows are of one problem" if layout.keys else "each row is a problem"
        notes.append(
            f"No column names the problems, so {each}. To change that, call one 'problem'."
        )
    if layout.across in ("run", "fold"):
        notes.append(f"Each column of scores was read as a {layout.across}.")
    notes += _counter_notes(layout, options)
    if any("" in column.cells and any(column.cells) for column in layout.keys):
        notes.append("A blank name was taken to repeat the one above it.")
    if is_export(sheet):
        if capped := layout.statuses[0].cells.count("capped"):
            notes.append(f"Capped runs count at their cap, which flatters them ({capped:,}).")
        return notes
    statuses = owned(layout.statuses, layout.scores)
    used = {*layout.keys, *layout.scores, *statuses}
    if unused := [column for column in sheet.columns if column.name and column not in used]:
        notes.append(f"Columns not used: {listed(column.name for column in unused)}.")
    notes += answer_notes(unused)
    return [*notes, *status_notes(statuses, options.failed), *_cell_notes(layout, options)]


def _counter_notes(layout: Layout, options: TableOptions) -> list[str]:
    notes = []
    if layout.checkpoint and not options.checkpoint:
        notes.append(
            f"Read {layout.checkpoint.name!r} as the points of a run. If it numbers repeated runs, "
            "name it with --run."
        )
    if options.run:
        return notes
    if guessed := [run.name for run in layout.run if role_of(run.name) != "run"]:
        notes.append(
            f"Read {listed(guessed)} as repeated runs. If it marks the points of one run, name it "
            "with --checkpoint."
        )
    elif layout.run and layout.across == "algorithm":
        notes.append(f"Read {listed(run.name for run in layout.run)} as runs, not as an algorithm.")
    return notes


def _cell_notes(layout: Layout, options: TableOptions) -> list[str]:
    notes = []
    words = {word for column in layout.scores for word in column.words if failure_in_cell(word)}
    words |= {word for column in layout.scores for word in stated_values(column, options.failed)}
    if words:
        count = sum(cell in words for column in layout.scores for cell in column.cells)
        notes.append(f"Cells that hold {listed(sorted(words))} are failures ({count:,}).")
    spreads = (c for column in layout.scores for c in column.unusual if has_spread(c))
    if example := next((cell for cell in spreads if is_number(cell)), None):
        notes.append(f"Of cells such as {example!r}, only the first number was read.")
    return notes


def lookalike_notes(scores: pd.DataFrame) -> list[str]:
    """Names stay as typed, so a slip of the keyboard makes another algorithm or problem."""
    notes = []
    for role in ("algorithm", "problem"):
        spellings: dict[str, list[str]] = {}
        for name in scores[role].unique():
            plain = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
            spellings.setdefault(plain, []).append(name)
        if alike := next((names for names in spellings.values() if len(names) > 1), None):
            notes.append(f"{listed(alike)} look alike, but were read as different {role}s.")
    return notes
