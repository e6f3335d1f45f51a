"""Run a spec. The same command again resumes it, and a larger budget extends it."""

import argparse
import contextlib
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from racing.cli.flags import add_spec_arguments, overrides, whole_number
from racing.errors import RunError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_spec_arguments(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="the run folder (default: runs/ and the file's name)",
    )
    parser.add_argument(
        "--workers",
        type=whole_number(0),
        metavar="N",
        help="evaluations at once (default: one a processor); 0 runs them in this process",
    )
    parser.add_argument(
        "--ray",
        nargs="?",
        const=True,
        default=False,
        metavar="ADDRESS",
        help="run on the Ray cluster at ADDRESS, or on one started here",
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def execute(arguments: argparse.Namespace) -> int:
    from racing.api import execution
    from racing.api.setups import open_spec_file
    from racing.cli.progress import progress_display
    from racing.result import summarize

    folder = arguments.out or Path("runs", arguments.file.stem)
    with (
        open_spec_file(arguments.file, overrides(arguments)) as setup,
        _output_to_stderr(),
        progress_display(folder) as display,
    ):
        try:
            run = execution.execute(setup, display, folder, arguments.workers, arguments.ray)
        except RunError:
            _name_the_report(folder)
            raise
    result = summarize(run)
    print(json.dumps(result.to_dict(), indent=2) if arguments.json else result)
    _name_the_report(folder)
    if not result.finished:
        print("Interrupted. The same command resumes the run.", file=sys.stderr)
    return 0 if result.finished else 130


def _name_the_report(folder: Path) -> None:
    from racing.api.reporting import REPORT_NAME

    if (folder / REPORT_NAME).is_file():
        print(f"Report: {folder / REPORT_NAME}", file=sys.stderr)


@contextlib.contextmanager
def _output_to_stderr() -> Iterator[None]:
    """Keep what a target or a library prints in this process out of the result."""
    sys.stdout.flush()
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(original, 1)
        os.close(original)
