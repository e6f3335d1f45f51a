"""The `racing` command. Each subcommand is a module that imports its needs only when it runs."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from racing._errors import InputError, RunError
from racing._requirements import check_requirements

_COMMANDS = ("init", "check", "run", "report", "export", "convert", "compare", "serve")


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status: 0 done, 1 the run failed, 2 bad input, 130 interrupted."""
    arguments = build_parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Results get redirected into files, which must not depend on the locale.
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    try:
        check_requirements()
        status = arguments.execute(arguments)
        sys.stdout.flush()
        return status
    except (InputError, RunError) as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `racing export DIR | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"{error.filename or 'racing'}: {error.strerror or error}.", file=sys.stderr)
        return 1


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="racing",
        description="Find the best settings of a solver from few evaluations.",
        epilog="To begin: racing init demo && racing run demo/tune.yaml",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        module = importlib.import_module(f"racing._cli.{name}")
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *ignored: object) -> None:
        from importlib.metadata import version

        print(f"racing {version('racing')}")
        parser.exit()
