"""Checksums of a store, since SQLite notices a damaged page but not a damaged value.

That of a table is the CRC-32 of its rows in order, each as a JSON list and a comma. That of the
header or the progress is the CRC-32 of its text. The row `checksums` of the table `run` holds them.
"""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from zlib import crc32

TABLES = {"candidates": 1, "evaluations": 1, "steps": 1, "evidence": 2, "void": 3}
"""Each with the first format that has it."""


class Checksums:
    """Follows tables that only grow. After rows have been deleted, start with a new one."""

    def __init__(self, header: str) -> None:
        self._sums = {"header": crc32(header.encode()), **dict.fromkeys(TABLES, 0)}
        self._last_rows = dict.fromkeys(TABLES, -1)

    def update(self, connection: sqlite3.Connection, progress: str) -> str:
        """The text of the row. New rows are read back, since SQLite may have changed their form."""
        for table, last in self._last_rows.items():
            query = f"SELECT rowid, * FROM {table} WHERE rowid > ? ORDER BY rowid"
            if rows := connection.execute(query, (last,)).fetchall():
                self._sums[table] = _of_rows([row[1:] for row in rows], self._sums[table])
                self._last_rows[table] = rows[-1][0]
        return json.dumps(self._sums | {"progress": crc32(progress.encode())})


def verify(about: Mapping[str, str], tables: Mapping[str, Sequence[tuple]]) -> None:
    """`about` is the table `run`. Of the others, only those given are checked."""
    stored = json.loads(about["checksums"])
    found = {key: crc32(about[key].encode()) for key in ("header", "progress")}
    found |= {table: _of_rows(rows, 0) for table, rows in tables.items()}
    for part, checksum in found.items():
        if stored[part] != checksum:
            raise ValueError(f"the checksum of its {part} does not match")


def _of_rows(rows: Sequence[tuple], before: int) -> int:
    text = json.dumps(rows, separators=(",", ":"))
    return crc32(f"{text[1:-1]},".encode(), before) if rows else before
