"""Write the report of a finished or unfinished run, and print its path."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a run folder")


def execute(arguments: argparse.Namespace) -> int:
    from racing._report.run import write_report
    from racing._store import read_run

    run = read_run(arguments.folder)
    folder = arguments.folder if arguments.folder.is_dir() else arguments.folder.parent
    print(write_report(run, folder))
    return 0
