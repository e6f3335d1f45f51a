"""Write a small project that runs as it is, or a job script for Slurm."""

import argparse
import shlex
from pathlib import Path

from racing._errors import InputError

_STARTER = Path(__file__).with_name("starter")
_SCHEMA = Path(__file__).parents[1] / "racing.schema.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, nargs="?", default=Path(), metavar="DIR", help="where (default: here)"
    )
    parser.add_argument("--slurm", action="store_true", help="write only slurm.sh, for sbatch")


def execute(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    files = [_STARTER / "tune.yaml", _STARTER / "solver.py", _SCHEMA]
    next_step = ["racing", "run", folder / "tune.yaml"]
    if arguments.slurm:
        files = [_STARTER / "slurm.sh"]
        next_step = ["sbatch", "--nodes", "2", folder / "slurm.sh", folder / "tune.yaml"]
        next_step += ["--schedule", "eager"]
    if taken := [str(folder / file.name) for file in files if (folder / file.name).exists()]:
        raise InputError(
            f"{', '.join(taken)}: already there. Nothing was written. Name a new folder, or "
            "delete what is there."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            (folder / file.name).write_bytes(file.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    print(f"Wrote {', '.join(file.name for file in files)}. Next:")
    print(f"  {shlex.join(map(str, next_step))}")
    return 0
