"""The column that names the problems."""

import itertools

from racing._errors import InputError
from racing._formats.tables.failures import failure_in_cell
from racing._formats.tables.numbers import is_number
from racing._formats.tables.repeats import counts_up
from racing._formats.tables.sheet import Column, Sheet
from racing._formats.tables.statuses import is_own_flag
from racing._formats.tables.vocabulary import role_of


def problem_columns(sheet: Sheet, free: list[Column], *, is_long: bool) -> list[Column]:
    """The column named for it, or else the first with text, or else the row names."""
    named = [
        column
        for column in free
        if role_of(column.name) == "problem"
        and (column.has_text or column.is_ids or is_long or column is sheet.columns[0])
    ]
    free[:] = [column for column in free if column not in named]
    named = [column for column in named if not _counts_rows(column)] or named
    together = set(zip(*(column.cells for column in named), strict=True))
    # Of `id` and `name`, or of `domain` and `instance`, one column says it all.
    complete = [column for column in named if len(set(column.cells)) == len(together)]
    advice = "Choose with --problem COLUMN, given twice if two columns name it together."
    found = sheet.only(complete[:1] or named, "problem", advice)
    if found is None or (is_long and _counts_rows(found)):
        found = _unnamed_problem_column(sheet, free, is_long=is_long)
    free[:] = [column for column in free if column is not found]
    return [found] if found else []


def _unnamed_problem_column(sheet: Sheet, free: list[Column], *, is_long: bool) -> Column | None:
    first = sheet.columns[0]
    for column in itertools.filterfalse(is_own_flag, free):
        if column.has_text and (not column.has_numbers or _is_mostly_names(column)):
            return column
    if first not in free or (is_long and _counts_rows(first)):
        return None
    if not first.name or _counts_rows(first) or (first.has_text and _has_no_fractions(first)):
        return first
    others = [column for column in free if column is not first and column.has_numbers]
    if first.values and first.is_ids and others and not any(c.is_ids for c in others):
        raise InputError(
            f"{sheet.source}: the whole numbers in {first.name!r} could be scores or name the "
            "problems. Call that column 'problem' (or give --problem), or add one of that name."
        )
    return None


def _is_mostly_names(column: Column) -> bool:
    return 2 * sum(not failure_in_cell(word) for word in column.words) > len(column.values)


def _has_no_fractions(column: Column) -> bool:
    return not any(is_number(cell) and "." in cell for cell in column.values)


def _counts_rows(column: Column) -> bool:
    return len(column.cells) > 2 and counts_up(column.cells)
