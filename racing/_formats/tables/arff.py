"""Weka's ARFF format, which declares its columns above the rows.

SciPy's reader takes no text columns, and a results table names its problems in one.
"""

import re

from racing._errors import InputError
from racing._formats.tables.sheet import Column, Sheet

_QUOTED = r"""'(?P<single>(?:[^'\\]|\\.)*)'|"(?P<double>(?:[^"\\]|\\.)*)\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+(?:{_QUOTED}|(?P<bare>[^\s{{]+))\s*\S", re.IGNORECASE)
_CELL = re.compile(rf""" *(?:(?:{_QUOTED}) *|(?P<bare>(?!['" ])[^,\t]*))(?:\t* *,\t*|\t+|$)""")
_DECLARATION = re.compile(r"^[ \t]*@(?:relation|attribute)[ \t]", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"\s+%[^'\",]*$")
_SAMPLE_CHARACTERS = 65536


def is_arff(text: str) -> bool:
    return bool(_DECLARATION.search(text, 0, _SAMPLE_CHARACTERS))


def read_arff(text: str, source: str) -> Sheet:
    numbered = enumerate(map(str.strip, text.split("\n")), start=1)
    lines = ((number, line) for number, line in numbered if line and not line.startswith("%"))
    names: list[str] = []
    for data_line, line in lines:
        keyword = line.split()[0].lower()
        if keyword == "@data" and names:
            break
        if attribute := _ATTRIBUTE.match(line):
            names.append(_text(attribute))
        elif keyword != "@relation":
            raise InputError(
                f"{source}:{data_line}: expected @ATTRIBUTE with a name and a type, or @DATA after "
                f"the last of them, got {line[:60]!r}. In ARFF, a comment starts with %."
            )
    rows = {number: _row(line, len(names), f"{source}:{number}") for number, line in lines}
    if not rows:
        raise InputError(f"{source}: this ARFF file has no rows below a line @DATA.")
    by_column = zip(names, zip(*rows.values(), strict=True), strict=True)
    columns = [Column(name, list(cells)) for name, cells in by_column]
    return Sheet(source, data_line, list(rows), columns, ())


def _row(line: str, width: int, where: str) -> list[str]:
    if line.startswith("{"):
        raise InputError(f"{where}: sparse ARFF is not read. Write out every value of each row.")
    line = _COMMENT.sub("", line) if "%" in line else line
    cells, start = [], 0
    while start < len(line):
        if not (cell := _CELL.match(line, start)):
            raise InputError(f"{where}: a quoted value here does not end at a comma. Mend it.")
        cells.append(_text(cell))
        start = cell.end()
    if len(cells) != width:
        raise InputError(
            f"{where}: this row has {len(cells)} values, but there are {width} attributes. "
            "Separate values with commas, quote those that hold one, and write ? for a missing one."
        )
    return cells


def _text(value: re.Match[str]) -> str:
    if value["bare"] is not None:
        return value["bare"].strip()
    return re.sub(r"\\(['\"\\%])", r"\1", value["single"] or value["double"] or "")
