"""Finding the table among titles, units, totals and footnotes."""

import itertools
from collections import Counter

from racing._errors import InputError
from racing._formats.csv_text import unguard
from racing._formats.tables.failures import failure_in_cell
from racing._formats.tables.grid import Grid, Row, listed
from racing._formats.tables.numbers import is_missing, is_number
from racing._formats.tables.sheet import Column, Sheet
from racing._formats.tables.summaries import is_summary
from racing._formats.tables.vocabulary import role_of


def find_table(grid: Grid) -> Sheet:
    rows = _without_left_margin(grid.rows)
    if not rows:
        raise InputError(f"{grid.source}: the file is empty.")
    widths = Counter(map(_width, rows))
    del widths[1]
    if not widths:
        raise InputError(
            f"{grid.source}: found only one column. "
            "Separate the columns with commas, semicolons, tabs or spaces."
        )
    width = max(widths, key=lambda width: (widths[width], width))
    if grid.separator == " ":  # a title falls into words, and may have more than the table
        rows = list(itertools.dropwhile(lambda row: _width(row) > width, rows))
    start = _header_index(rows, width)
    header, body = rows[start], rows[start + 1 :]
    body, notes = _without_remarks(body)
    if not body:
        raise InputError(f"{grid.source}:{header.line}: there are no rows below the header.")

    if grid.separator and all(len(row.cells) < _width(header) for row in body):
        raise InputError(
            f"{grid.source}:{header.line}: this line has {_width(header)} cells, but no row below "
            "it has as many. Give the table a header that names just its columns, and start any "
            "line above that with '# '."
        )
    names = [unguard(name) for name in header.cells[: _width(header)]]
    if _has_row_names(header, body, grid.separator):
        names.insert(0, "")
    for row in body:
        if len(row.cells) != len(names) or grid.separator == " ":
            _check_width(row, len(names), grid)
    cells = (row.cells[: len(names)] for row in [Row(0, names), *body])
    columns = [Column(name, rest) for name, *rest in itertools.zip_longest(*cells, fillvalue="")]
    columns = [column for column in columns if column.name or any(column.cells)]
    return Sheet(grid.source, header.line, [row.line for row in body], columns, notes)


def _width(row: Row) -> int:
    """The number of cells up to the last filled one."""
    width = len(row.cells)
    while not row.cells[width - 1]:
        width -= 1
    return width


def _without_left_margin(rows: list[Row]) -> list[Row]:
    if any(row.cells[0] for row in rows):
        return rows
    margin = min((row.cells.index(next(filter(None, row.cells))) for row in rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows]


def _is_words(row: Row) -> bool:
    """Whether the row holds names past its first cell, and no scores."""
    has_names = any(not is_missing(cell) and not _is_score(cell) for cell in row.cells[1:])
    return has_names and not any(map(is_number, row.cells))


def _is_score(cell: str) -> bool:
    return is_number(cell) or failure_in_cell(cell) is not None


def _header_index(rows: list[Row], width: int) -> int:
    """The first row that spans the table, unless its neighbours show it to be something else."""
    index = next(index for index, row in enumerate(rows) if _width(row) >= width)
    while index + 1 < len(rows) and _is_above_header(rows[index], rows[index + 1], width):
        index += 1
    if index > 0 and _is_short_header(rows[index - 1], rows[index]):
        return index - 1
    return index


def _is_above_header(row: Row, below: Row, width: int) -> bool:
    """A title at least as wide as the table, or a row of group names with gaps or repeats."""
    if not _is_words(below) or _width(below) < width:
        return False
    if _width(row) > width == _width(below) and role_of(row.cells[0]) != "problem":
        return True
    names, names_below = (set(each.cells) - {""} for each in (row, below))
    names_problems = [role_of(each.cells[0]) == "problem" for each in (row, below)]
    if any(names_problems):
        return not names_problems[0]
    return below.line > row.line + 1 or len(names) < len(names_below)


def _is_short_header(row: Row, below: Row) -> bool:
    """A header with fewer cells than the scores below it, as R writes one above row names."""
    scores = [cell for cell in below.cells[1:] if not is_missing(cell)]
    if _width(row) < 2 or not any(map(_is_score, scores)):
        return False
    if _width(row) == _width(below) - 1:
        return below.cells[0].isdigit() or all(map(_is_score, scores))
    return below.line == row.line + 1 and all(map(_is_score, scores)) and len(row.cells) > 2


def _has_row_names(header: Row, body: list[Row], separator: str) -> bool:
    """R leaves the column of row names out of the header, so every row is one cell longer."""
    longer = all(len(row.cells) == len(header.cells) + 1 for row in body)
    return bool(separator) and longer and any(_width(row) > _width(header) for row in body)


def _without_remarks(body: list[Row]) -> tuple[list[Row], tuple[str, ...]]:
    """Drop a row of units at the top, and totals and footnotes at the bottom."""
    start, end = 0, len(body)
    if body and not body[0].cells[0] and not any(map(is_number, body[0].cells)):
        start = 1
    while end > start and _is_footer(body[end - 1], body):
        end -= 1
    remarks = body[:start] + body[end:]
    if not remarks:
        return body, ()
    labels = listed(next(filter(None, row.cells)) for row in remarks)
    return body[start:end], (f"Skipped the rows of units, totals or remarks: {labels}.",)


def _is_footer(row: Row, body: list[Row]) -> bool:
    """A `mean` that other rows name too is a problem or an algorithm."""
    first = next(filter(None, row.cells))
    names = [cell for cell in row.cells if any(map(str.isalpha, cell)) and not is_number(cell)]
    label = names[0] if names else first
    if all(is_missing(name) or _is_score(name) for name in names[1:]) and is_summary(label):
        return sum(label in other.cells for other in body) == 1
    return len(row.cells) == 1


def _check_width(row: Row, width: int, grid: Grid) -> None:
    """A short row has gaps at its end. Between spaces, though, nobody can tell where a gap is."""
    found = _width(row)
    if found > width or (grid.separator == " " and found < width):
        advice = {
            " ": "Quote names that hold spaces, and write NA for a missing score.",
            ",": "Name every column, and quote cells that hold commas, decimal commas too.",
        }.get(grid.separator, "Name every column.")
        raise InputError(
            f"{grid.source}:{row.line}: this row has {found} cells, "
            f"but the header has {width}. {advice}"
        )
