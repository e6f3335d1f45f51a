"""The flags that `run` and `check` share."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any


def whole_number(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {least} up, got {text!r}"
            )
        return int(text)

    return convert


def add_spec_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a YAML spec")
    parser.add_argument("--budget", type=whole_number(1), metavar="N", help="evaluations to spend")
    parser.add_argument(
        "--seed", type=whole_number(0), metavar="N", help="replaces the file's seed"
    )
    parser.add_argument(
        "--width", type=whole_number(1), metavar="N", help="the least evaluations in a round"
    )


def overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    return {key: getattr(arguments, key) for key in ("budget", "seed", "width")}
