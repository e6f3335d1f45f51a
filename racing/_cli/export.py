"""Print every evaluation of a run as CSV."""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a run folder")


def execute(arguments: argparse.Namespace) -> int:
    from racing._formats.csv_text import write_csv
    from racing._result.evaluations import EvaluationTable
    from racing._store import read_run

    write_csv(*EvaluationTable.of(read_run(arguments.folder)).header_and_rows(), sys.stdout)
    return 0
