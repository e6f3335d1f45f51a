"""Results tables, read as people save them.

A file becomes rows of cells (`delimited`, `workbook`), the rows become named columns (`header`,
or `arff` for both steps), the columns get roles (`layout`, checked by `doubts`), the cells become
scores (`scores`), and several files become one table (`results`).
"""

from racing._formats.tables.aslib import table_file
from racing._formats.tables.means import read_means
from racing._formats.tables.options import TableOptions
from racing._formats.tables.results import read_results
from racing._formats.tables.scores import Results

__all__ = ["Results", "TableOptions", "read_means", "read_results", "table_file"]
