"""The cells of a file, before anything is known of their meaning."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything. `separator` is " " for spaces, and "" for a workbook."""

    source: str
    rows: list[Row]
    separator: str = ""
    notes: tuple[str, ...] = ()


def tidy(cells: Iterable[str]) -> list[str]:
    """Cells without outer spaces, and with each accented letter spelled one way."""
    return [unicodedata.normalize("NFC", cell.strip()) for cell in cells]


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names for a message."""
    quoted = [repr(name[:60]) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
