"""A comparison as GitHub's Markdown."""

import re

from racing._report.comparison import content
from racing._report.comparison.cells import one_line
from racing._report.comparison.table import Table
from stats import Comparison

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_MARKUP = re.compile(r"[\\`*_\[\]|$~#]")
_LIST_MARK = re.compile(r"^(\d*)([-+.)] )")


def as_markdown(comparison: Comparison, source: str) -> str:
    parts = [
        f"# {_escape(content.title(source))}",
        content.subtitle(comparison),
        _escape(" ".join(comparison.answer)),
        *(f"> **Note:** {_escape(warning)}" for warning in comparison.warnings),
        *map(_table, content.tables(comparison)),
        "## Why these tests",
        _escape(" ".join(comparison.reasons)),
    ]
    return "\n\n".join(parts) + "\n"


def _escape(text: str) -> str:
    escaped = _MARKUP.sub(r"\\\g<0>", one_line(text)).translate(_ENTITIES)
    return _LIST_MARK.sub(r"\1\\\2", escaped)


def _table(table: Table) -> str:
    rule = [":--" if column < table.names else "--:" for column in range(len(table.header))]
    cells = [[_escape(cell) for cell in row] for row in table.rows]
    for row, column in table.bold:
        cells[row][column] = f"**{cells[row][column]}**"
    rows = [list(map(_escape, table.header)), rule, *cells]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join(filter(None, [f"## {_escape(table.title)}", lines, _escape(table.note)]))
