"""A comparison as a LaTeX document, whose tables can be lifted into a paper."""

import re
import unicodedata

from racing._report.comparison import content
from racing._report.comparison.cells import one_line
from racing._report.comparison.table import Table
from stats import Comparison

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=15mm]{geometry}
\usepackage{iftex,array,booktabs,longtable}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\fi
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\setlength{\tabcolsep}{3pt}
\raggedright"""
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega"
)
_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        **{
            chr(0x3B1 + place): f"$\\{name}$"
            for place, name in enumerate(_GREEK.split())
            if name != "-"
        },
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\textquotedbl{}",
        # At the start of a row, these would be read as options of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "–": "--",
    }
)
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=,)(?=,)|(?<=')(?=')")
_LONGEST_WORD = 16
# For one and for two columns of names: the most characters that fit, and the width to wrap at.
_NAME_COLUMNS = {1: (36, "65mm"), 2: (14, "28mm")}
# In widths of a digit: a page, and a wrapped name in a table with a column for each algorithm.
_WIDTH, _WIDEST_NAME = 122, 19
_DIGIT_IN_POINTS = 4.25
_MOST_ROWS_KEPT_TOGETHER = 15


def as_latex(comparison: Comparison, source: str) -> str:
    parts = [
        r"\begin{document}",
        rf"\section*{{{_escape(content.title(source))}}}",
        _escape(content.subtitle(comparison)),
        _escape(" ".join(comparison.answer)),
        *(rf"\textbf{{Note:}} {_escape(warning)}" for warning in comparison.warnings),
        *(
            _table(piece)
            for table in content.tables(comparison)
            for piece in table.pieces(_WIDTH, _measure, _WIDEST_NAME)
        ),
        r"\subsection*{Why these tests}",
        _escape(" ".join(comparison.reasons)),
        r"\end{document}",
    ]
    body = "\n\n".join(parts)
    return "\n".join([_PREAMBLE, *_fallbacks(body), "", body, ""])


def _escape(text: str) -> str:
    """Text that prints as typed, and in which a very long word may break."""
    words = unicodedata.normalize("NFC", one_line(text)).split(" ")
    return " ".join(map(_escape_word, words))


def _escape_word(word: str) -> str:
    step = 4 if len(word) > _LONGEST_WORD else _LONGEST_WORD
    pieces = (word[start : start + step] for start in range(0, len(word), step))
    escaped = (
        "{}".join(part.translate(_ESCAPES) for part in _LIGATURE.split(piece)) for piece in pieces
    )
    return r"\penalty5000{}".join(escaped)


def _fallbacks(body: str) -> list[str]:
    """pdfLaTeX stops at a character that it does not know, so have it print the code instead."""
    lines = [
        rf"  \ifcsname u8:\detokenize{{{character}}}\endcsname\else"
        rf"\DeclareUnicodeCharacter{{{ord(character):04X}}}"
        rf"{{[U+{ord(character):04X}]\allowbreak}}\fi"
        for character in sorted(set(body))
        if not character.isascii()
    ]
    return [r"\ifPDFTeX", *lines, r"\fi"] if lines else []


def _table(table: Table) -> str:
    rows = [_cells(row, table.names) for row in table.rows]
    for row, column in table.bold:
        rows[row][column] = rf"\textbf{{{rows[row][column]}}}"
    end = r" \\*" if len(rows) <= _MOST_ROWS_KEPT_TOGETHER else r" \\"
    body = [" & ".join(row) + end for row in rows]
    if table.footer:
        body.insert(-table.footer, r"\midrule")
    alignment = "".join(_alignment(table, column) for column in range(len(table.header)))
    lines = [
        rf"\subsection*{{{_escape(table.title)}}}",
        rf"{{\footnotesize\begin{{longtable}}[l]{{@{{}}{alignment}@{{}}}}",
        r"\toprule",
        " & ".join(map(_escape, table.header)) + r" \\",
        r"\midrule\endhead",
        r"\bottomrule\endfoot",
        *body,
        r"\end{longtable}",
        _escape(table.note) + r"\par}",
    ]
    return "\n".join(lines)


def _alignment(table: Table, column: int) -> str:
    """Long names wrap, also where they head a column of numbers."""
    cells = [row[column] for row in table.rows]
    if column < table.names:
        longest, width = _NAME_COLUMNS[2 if table.splits else table.names]
        wraps = max(map(len, cells)) > longest
        return rf">{{\raggedright\arraybackslash}}p{{{width}}}" if wraps else "l"
    if table.splits and _measure(table.header[column]) > (
        room := max(_WIDEST_NAME, *map(_measure, cells))
    ):
        return rf">{{\raggedleft\arraybackslash}}p{{{room * _DIGIT_IN_POINTS:.0f}pt}}"
    return "r"


def _measure(text: str) -> float:
    """About how many digits the text is wide. A letter past Greek may print as its code."""
    return sum(9 if c > "\u03ff" and c.isalpha() else 1.6 if c.isupper() else 1 for c in text)


def _cells(cells: list[str], texts: int) -> list[str]:
    """The cells past the first `texts` hold numbers and marks, which get true minus signs."""
    escaped = [_escape(cell) for cell in cells]
    escaped[texts:] = [re.sub(r"(?<![^ ])-(?=\d|$)", "$-$", cell) for cell in escaped[texts:]]
    return escaped
