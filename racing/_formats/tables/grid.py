"""The cells of a file, before anything is known of their meaning."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything. `separator` is " " for spaces, and "" for a workbook.

    Cells have no outer spaces, and each accented letter is spelled one way (NFC).
    """

    source: str
    rows: list[Row]
    separator: str = ""
    notes: tuple[str, ...] = ()


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names for a message."""
    quoted = [repr(name[:60]) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
