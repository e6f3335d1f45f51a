"""A comparison for the terminal."""

import textwrap

from rich.cells import cell_len

from racing._report.comparison import content
from stats import Comparison

_WIDTH = 100
_MOST_PAIRS = 45


def as_text(comparison: Comparison, source: str) -> str:
    parts = [
        f"{content.title(source)}\n{content.subtitle(comparison)}",
        _paragraph(" ".join(comparison.answer)),
        *(_paragraph(f"Note: {warning}") for warning in comparison.warnings),
        *map(_table, content.tables(comparison, most_pairs=_MOST_PAIRS)),
        "Why these tests\n" + _paragraph(" ".join(comparison.reasons), indent="  "),
    ]
    return "\n\n".join(parts) + "\n"


def _paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(
        content.one_line(text),
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _table(table: content.Table) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = [table.title]
    for row in rows:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [
            cell + gap if column < table.names else gap + cell
            for column, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        ]
        lines.append("  " + "  ".join(cells))
    if table.note:
        lines += ["", _paragraph(table.note, indent="  ")]
    return "\n".join(lines)
