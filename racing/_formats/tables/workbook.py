"""The cells of one sheet of an xlsx workbook."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from racing._errors import InputError
from racing._formats.tables.grid import Grid, Row, listed
from racing._formats.tables.numbers import is_number

_MAX_UNPACKED_BYTES = 128 << 20
_MAX_CELLS = 10_000_000
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(data: bytes, source: str, sheet: str | None) -> Grid:
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            f"{source}: an old or password-protected workbook. Save it as plain xlsx or CSV."
        )
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = _read_sheets(data, source, sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise InputError(
            f"{source}: not a readable xlsx workbook ({error}). Save it as xlsx or CSV."
        ) from None

    tables = [name for name, rows in sheets.items() if _has_scores(rows)] or list(sheets)[:1]
    if len(tables) != 1:
        raise InputError(
            f"{source}: the sheets {listed(tables)} all hold numbers. "
            "Choose one with --sheet NAME, or save it alone."
        )
    notes = (f"Read the sheet {tables[0]!r}.",) if len(sheets) > 1 else ()
    return Grid(source, sheets[tables[0]], notes=notes)


def _read_sheets(data: bytes, source: str, wanted: str | None) -> dict[str, list[Row]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source}: unpacks to more than the limit of {_MAX_UNPACKED_BYTES >> 20} MB. "
                "Save the table as CSV."
            )
    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    names = [sheet.title for sheet in values.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        if wanted not in values.sheetnames:
            raise InputError(f"{source}: no sheet {wanted!r}. It has {listed(names)}.")
        names = [wanted]
    return {name: list(_rows(values[name], formulas[name], source)) for name in names}


def _rows(values: Any, formulas: Any, source: str) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # the stated size is often wrong
    seen = 0
    both = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
    for line, (row, typed) in enumerate(both, start=1):
        seen += len(row) + 1
        if seen > _MAX_CELLS:
            raise InputError(f"{source}: more than {_MAX_CELLS:,} cells. Save the table as CSV.")
        if any(cells := list(map(_text, row, typed))):
            yield Row(line, cells)


def _text(cell: Any, typed: object) -> str:
    """A formula that was never calculated stays a formula, and so is not taken for a gap."""
    value = typed if cell.value is None and cell.data_type == "n" else cell.value
    text = "" if value is None else str(value).removesuffix(" 00:00:00")
    return unicodedata.normalize("NFC", text.strip())


def _has_scores(rows: list[Row]) -> bool:
    return sum(len(row.cells) > 1 and any(map(is_number, row.cells)) for row in rows) > 1
