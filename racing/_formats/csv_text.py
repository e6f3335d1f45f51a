"""CSV in which a user's text stays text when a spreadsheet opens it."""

import csv
import itertools
import math
import numbers
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

# Apostrophes that were typed are guarded too, so that `unguard` gives back any text exactly.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_NEGATIVE_NUMBER = re.compile(r"-(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]], stream: TextIO) -> None:
    """Write a table. Numbers keep full precision, and None and NaN are empty cells."""
    plain = csv.writer(stream, lineterminator="\n")
    # Before Python 3.13, the writer does not quote a lone carriage return.
    quoted = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in itertools.chain([header], rows):
        cells = [_cell(value) for value in row]
        (quoted if any("\r" in cell for cell in cells) else plain).writerow(cells)


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
        return f"'{text}"
    return text


def unguard(cell: str) -> str:
    """The text that `guard` was given."""
    return cell[1:] if cell.startswith("'") and guard(cell[1:]) == cell else cell


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, numbers.Real):
        return "" if isinstance(value, float) and math.isnan(value) else str(value)
    return guard(str(value))
