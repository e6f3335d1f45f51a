"""Run a spec. The same command again resumes it, and a larger budget extends it."""

import argparse
import contextlib
import json
import os
import shlex
import signal
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from racing._cli.flags import add_spec_arguments, chosen_file, overrides, print_note, whole_number
from racing._errors import OutageError, RunError

if TYPE_CHECKING:
    from racing._controller import Setup
    from racing._result import Summary
    from racing._store import Run

_COMMAND_LINES = 5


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
    parser.add_argument(
        "--retry-failed",
        action="store_true",
        help="run the stored run's failed evaluations again, and redo what followed from them",
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def execute(arguments: argparse.Namespace) -> int:
    from racing._api import execution
    from racing._api.spec_files import open_spec_file
    from racing._progress.display import progress_display
    from racing._progress.lines import speed_lines
    from racing._result import summarize

    for number in (signal.SIGINT, signal.SIGTERM):  # a scheduler's SIGTERM is as good as Ctrl-C
        signal.signal(number, signal.default_int_handler)
    file = chosen_file(arguments)
    folder = arguments.out or Path("runs", file.stem)
    ray, retry = arguments.ray, arguments.retry_failed
    try:
        with (
            open_spec_file(
                file, overrides(arguments), arguments.irace_flags, print_note, folder
            ) as setup,
            _output_to_stderr(),
            progress_display(folder) as display,
        ):
            workers = setup.choose_workers(arguments.workers, ray)
            run = execution.execute(setup, display, folder, workers, ray, retry_failed=retry)
    except RunError as error:
        if isinstance(error, OutageError):
            _print_result(error.result, as_json=arguments.json)
        _name_the_report(folder)
        raise
    _print_result(result := summarize(run), as_json=arguments.json)
    for line in speed_lines(run):
        print(line, file=sys.stderr)
    if setup.is_scenario and result.recommended and not arguments.json:
        _print_command_lines(
            setup, run, [*dict.fromkeys([result.recommended.name, *result.survivors])]
        )
    _name_the_report(folder)
    if not result.finished:
        print("Interrupted. The same command resumes the run.", file=sys.stderr)
    return 0 if result.finished else 130


def _print_result(result: "Summary", *, as_json: bool) -> None:
    print(json.dumps(result.to_dict(), indent=2) if as_json else result, flush=True)


def _print_command_lines(setup: "Setup", run: "Run", ranking: Sequence[str]) -> None:
    """What irace's users paste into their solver's command."""
    from racing._api.targets import command_line

    line = command_line(setup.spec, setup.spellings)
    candidates = run.history.candidates
    numbers = {each.name: number for number, each in enumerate(candidates, 1)}
    print("\nThe best configs as command lines, each after its id:")
    for name in ranking[:_COMMAND_LINES]:
        words = line.parameter_words(candidates[numbers[name] - 1].config)
        print(f"{numbers[name]}  {shlex.join(words)}")


def _name_the_report(folder: Path) -> None:
    from racing._run_folder import REPORT_NAME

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
