"""Results tables, read as people save them.

A file becomes rows of cells (`delimited`, `workbook`), the rows become named columns (`header`),
the columns get roles (`layout`), and the cells become scores (`numbers`, `results`).
"""

from racing._formats.tables.options import TableOptions
from racing._formats.tables.results import Results, read_means, read_results

__all__ = ["Results", "TableOptions", "read_means", "read_results"]
