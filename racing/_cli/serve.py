"""Serve a folder's runs over HTTP, with a live page."""

import argparse
from pathlib import Path

from racing._cli.flags import whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        type=Path,
        nargs="?",
        default=Path(),
        metavar="DIR",
        help="holds the runs, and the paths in specs start there (default: here)",
    )
    parser.add_argument("--host", default="127.0.0.1", help="listen here (default: %(default)s)")
    parser.add_argument(
        "--port", type=whole_number(0), default=8470, help="0 takes a free one (default: 8470)"
    )
    parser.add_argument(
        "--max-runs",
        type=whole_number(1),
        default=1,
        metavar="N",
        help="runs at once; the others queue (default: 1)",
    )
    parser.add_argument(
        "--workers",
        type=whole_number(1),
        metavar="N",
        help="evaluations at once in each run (default: one a processor)",
    )
    parser.add_argument("--ray", metavar="ADDRESS", help="run on the Ray cluster at ADDRESS")
    parser.epilog = (
        "The token is RACING_TOKEN, or else a new one, which is printed as a link. Whoever has it "
        "can run any command as you."
    )


def execute(arguments: argparse.Namespace) -> int:
    from racing._service.server import serve

    flags = {key: getattr(arguments, key) for key in ("host", "port", "max_runs", "workers", "ray")}
    serve(arguments.folder, **flags)
    return 0
