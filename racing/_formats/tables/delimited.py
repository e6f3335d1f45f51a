"""Text split into cells at commas, semicolons, tabs, bars or spaces."""

import csv
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from racing._errors import InputError
from racing._formats.encodings import guess_notes
from racing._formats.tables.grid import Grid, Row
from racing._formats.tables.numbers import is_number
from racing._formats.text import decode

# Where several fit equally well, the first is taken. Wide gaps allow spaces within names.
_SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
_SPACED_CELL = {
    " ": re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)'),
    "  ": re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+(?: [^ \t]+)*)'),
}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*')
_DECORATION = re.compile(r"```.*|[-=+|: ]*[-=]{3}[-=+|: ]*")
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_PUNCTUATION = re.compile(r"[\t;,|]")
_SAMPLE_LINES = 200


def read_delimited(data: bytes, source: str, encoding: str | None) -> Grid:
    text, notes = table_text(data, source, encoding)
    return split_text(text, source, notes)


def table_text(data: bytes, source: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding was guessed."""
    text = _COLOUR_CODE.sub("", decode(data, source, encoding=encoding))
    return unicodedata.normalize("NFC", text), () if encoding else tuple(guess_notes(data))


def split_text(text: str, source: str, notes: tuple[str, ...]) -> Grid:
    if text.lstrip().startswith(('{"', "{\n", "[{", "[\n", "<?xml", "<!DOCTYPE", "<html")):
        raise InputError(f"{source}: this is JSON or markup. Save the table as CSV or xlsx.")

    lines = ["" if _DECORATION.fullmatch(line) else line for line in text.split("\n")]
    if hint := _EXCEL_HINT.fullmatch(lines[0]):
        separator, lines[0] = hint[1], ""
    else:
        filled = (line for line in lines if line.strip() and not _is_comment(line))
        sample = list(itertools.islice(filled, _SAMPLE_LINES))
        separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    rows = list(_rows(_without_comments(lines, separator), separator, source))
    return Grid(source, rows, separator[0], notes)


def _fit(lines: list[str], separator: str) -> float:
    """The right separator gives rows of one width, many numbers, and few cells left to split."""
    try:
        rows = [row.cells for row in _rows(lines, separator, "", strict=False)]
    except InputError:
        rows = []
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if 3 * widths.total() <= min(len(rows), 6):
        return -float("inf")
    cells = [cell for cells in rows for cell in cells]
    numbers = sum(is_number(cell) for cells in rows if len(cells) > 1 for cell in cells)
    unsplit = sum(bool(_PUNCTUATION.search(cell)) and not is_number(cell) for cell in cells)
    ragged = len(rows) - max(widths.values())
    return numbers - unsplit - 2 * ragged


def _is_comment(line: str) -> bool:
    return line.startswith(("# ", "##")) or line == "#"


def _without_comments(lines: list[str], separator: str) -> list[str]:
    """Blank the comments, but keep one that stands for the header, as NumPy writes it."""
    kept = ["" if "#" in line and _is_comment(line) else line for line in lines]
    first = next((index for index, line in enumerate(kept) if line.strip()), 0)
    if first > 0 and _is_comment(lines[first - 1]):
        pair = [lines[first - 1].lstrip("# "), lines[first]]
        rows = [row.cells for row in _rows(pair, separator, "", strict=False)]
        if len(rows) == 2 and len(rows[0]) == len(rows[1]) and is_number(rows[1][-1]):
            kept[first - 1] = pair[0]
    return kept


def _rows(lines: list[str], separator: str, source: str, *, strict: bool = True) -> Iterator[Row]:
    if separator in _SPACED_CELL:
        for number, line in enumerate(lines, start=1):
            found = _SPACED_CELL[separator].findall(line)
            cells = [(quoted.replace('""', '"') or bare).strip() for quoted, bare in found]
            if any(cells):
                yield Row(number, cells)
        return

    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start, width = 1, 0
    try:
        for raw in reader:
            if strict and reader.line_num > start and _swallowed_rows(raw, separator, width):
                raise csv.Error
            if any(cells := list(map(str.strip, raw))):
                yield Row(start, cells)
                width = len(cells)
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}:{start}: a cell here never ends. Close or remove its quotation mark."
        ) from None


def _swallowed_rows(cells: list[str], separator: str, width: int) -> bool:
    """Whether an open quotation mark took in rows of scores, and not just a line break."""
    lines = (line for cell in cells if "\n" in cell for line in cell.split("\n"))
    rows = (line.split(separator) for line in lines)
    return any(len(row) == width and is_number(row[-1]) for row in rows)
