"""A comparison for the terminal."""

import textwrap

from rich.cells import cell_len

from racing._report.comparison import content
from racing._report.comparison.cells import one_line
from racing._report.comparison.table import Table
from stats import Comparison

_WIDTH = 100
_TABLE_WIDTH = 130
_MOST_ROWS = 45


def as_text(comparison: Comparison, source: str) -> str:
    parts = [
        f"{content.title(source)}\n{content.subtitle(comparison)}",
        _paragraph(" ".join(comparison.answer)),
        *(_paragraph(f"Note: {warning}") for warning in comparison.warnings),
        *(
            _table(piece)
            for table in content.tables(comparison, most_rows=_MOST_ROWS)
            for piece in table.pieces(_TABLE_WIDTH, cell_len)
        ),
        "Why these tests\n" + _paragraph(" ".join(comparison.reasons), indent="  "),
    ]
    return "\n\n".join(parts) + "\n"


def _paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(
        one_line(text),
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _table(table: Table) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    rule = ["-" * width for width in widths]
    if table.footer:
        rows.insert(-table.footer, rule)
    rows.insert(1, rule)
    lines = [table.title]
    for row in rows:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [
            cell + gap if column < table.names else gap + cell
            for column, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        ]
        lines.append(("  " + "  ".join(cells)).rstrip())
    if table.note:
        lines += ["", _paragraph(table.note, indent="  ")]
    return "\n".join(lines)
