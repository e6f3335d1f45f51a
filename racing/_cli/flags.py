"""The flags that `run`, `check` and `convert` share."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from racing._errors import InputError
from racing._formats.irace.options import FLAGS

_SCENARIO = Path("scenario.txt")
_OTHER_COMMANDS = {
    ("--check", "-c"): "use `racing check FILE`.",
    ("--init", "-i"): "use `racing init`.",
    ("--only-test",): "race the configs as the `candidates` of a YAML spec, which "
    "`racing convert FILE` starts for you.",
}


def whole_number(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {least} up, got {text!r}"
            )
        return int(text)

    return convert


def _budget(text: str) -> int | str:
    from racing._spec.duration import seconds_in

    if text.isdecimal() and int(text) > 0:
        return int(text)
    if seconds_in(text):
        return text
    raise argparse.ArgumentTypeError(
        f"must be a whole number from 1 up, or a time such as 90m or 8h, got {text!r}"
    )


def add_file_arguments(parser: argparse.ArgumentParser, kinds: str) -> None:
    parser.add_argument(
        "file", type=Path, nargs="?", metavar="FILE", help=f"{kinds} (default: {_SCENARIO})"
    )
    parser.epilog = "With an irace scenario, irace's flags work too, such as --max-experiments N."
    parser.set_defaults(irace_flags={})
    parser.add_argument("--scenario", "-s", type=Path, help=argparse.SUPPRESS)
    for flag in FLAGS:
        count = 0 if FLAGS[flag] == "quiet" else None
        parser.add_argument(flag, action=_IraceFlag, nargs=count, help=argparse.SUPPRESS)
    for flags, advice in _OTHER_COMMANDS.items():
        parser.add_argument(
            *flags, action=_Elsewhere, nargs="?", const=advice, help=argparse.SUPPRESS
        )


def add_spec_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser, "a YAML spec or an irace scenario")
    parser.add_argument(
        "--budget", type=_budget, metavar="N", help="evaluations to spend, or a time such as 8h"
    )
    parser.add_argument(
        "--seed", type=whole_number(0), metavar="N", help="replaces the file's seed"
    )
    parser.add_argument(
        "--schedule",
        choices=("rounds", "eager"),
        help="eager keeps every worker busy, and rounds always gives the same answer",
    )
    parser.add_argument(
        "--width", type=whole_number(1), metavar="N", help="the least evaluations in a round"
    )
    parser.add_argument(
        "--search", choices=("model", "sampling", "iterated"), help="how a tuning searches"
    )
    parser.add_argument(
        "--ablation",
        type=whole_number(0),
        metavar="N",
        help="evaluations, on top, that find which changes gave the gain",
    )


def overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    keys = ("budget", "seed", "schedule", "width", "search", "ablation")
    return {key: getattr(arguments, key) for key in keys}


def chosen_file(arguments: argparse.Namespace) -> Path:
    if arguments.file and arguments.scenario:
        raise InputError(f"Name one file, not {arguments.file} and {arguments.scenario}.")
    if not (arguments.file or arguments.scenario or _SCENARIO.exists()):
        raise InputError(f"Name a file: there is no {_SCENARIO} here to take by default.")
    return arguments.file or arguments.scenario or _SCENARIO


def print_note(note: str) -> None:
    print(f"Note: {note}", file=sys.stderr)


class _IraceFlag(argparse.Action):
    def __call__(self, parser: Any, arguments: Any, value: Any, flag: str | None = None) -> None:
        arguments.irace_flags = arguments.irace_flags | {flag: "1" if value == [] else value}


class _Elsewhere(argparse.Action):
    def __call__(self, parser: Any, arguments: Any, value: Any, flag: str | None = None) -> None:
        parser.exit(2, f"In place of irace's {flag}, {self.const}\n")
