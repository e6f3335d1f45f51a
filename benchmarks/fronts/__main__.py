"""Compare tuners by their fronts, and by their winners under a constraint, on unseen instances.

    python -m benchmarks.fronts try --tuners racing --problems concave --seeds 1 2 3
    python -m benchmarks.fronts run --tuners racing racing-validated
    python -m benchmarks.fronts table

Finished runs are cached, so the same command carries on. Steer by seeds up to 100. Published rows
have seeds from 101, which is the default, and the held-out problem runs only where it is named.
The peers need ../tuning/requirements.txt, and x264 needs the table that problems/x264.py describes.
"""

import argparse
import time
from collections.abc import Iterable
from pathlib import Path

from ..tuning.rows import read_rows, remove_rows
from ..tuning.sweep import sweep
from .problems import HELD_OUT, PROBLEMS
from .runs import Row, carry_out, plan
from .table import table
from .tuners import PEERS, TUNERS

COMMANDS = {
    "run": "run what is not cached",
    "try": "run without the cache, and show the scores beside the peers' cached ones",
    "table": "every cached mean score, with its standard error",
}


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        "python -m benchmarks.fronts",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = result.add_subparsers(dest="command", required=True)
    for command, text in COMMANDS.items():
        add = commands.add_parser(command, help=text, description=text).add_argument
        add("--cache", type=Path, default=Path(__file__).parent / "results")
        if command == "table":
            add("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
            continue
        usual = [name for name in PROBLEMS if name not in HELD_OUT]
        add("--problems", nargs="+", choices=PROBLEMS, default=usual)
        add("--tuners", nargs="+", choices=TUNERS, default=["racing"])
        add("--budgets", nargs="+", type=int, default=[])
        add("--seeds", nargs="+", type=int, default=[1, 2, 3] if command == "try" else [])
        if command == "run":
            add("--again", action="store_true", help="forget the cached rows of these runs first")
        else:
            add("--blocks", type=int, help="in a trial of Optuna's")
    return result


def announced(rows: Iterable[Row]) -> list[Row]:
    done = []
    for row in rows:
        verdict = f"{len(row.configs)} returned" if row.feasible else "infeasible"
        print(
            f"{time.strftime('%X')} {row.problem} {row.tuner} seed {row.seed}: {row.score:.4g},"
            f" {verdict}, from {row.calls} calls and {row.tuner_seconds} s of its own",
            flush=True,
        )
        done.append(row)
    return done


def main(arguments: list[str] | None = None) -> None:
    options = parser().parse_args(arguments)
    cached = read_rows(options.cache, Row).values()
    cached = [row for row in cached if row.problem in options.problems]
    if options.command == "table":
        print(table(cached))
        return
    runs = plan(options.problems, options.tuners, options.budgets, options.seeds)
    if options.command == "try":
        extra = {"blocks": options.blocks} if options.blocks else {}
        rows = announced(row for run in runs for row in carry_out(run, **extra))
        others = PEERS.keys() - options.tuners
        print(f"\n{table(rows + [row for row in cached if row.tuner in others])}")
        return
    if options.again:
        remove_rows(options.cache, {key for run in runs for key in run.keys}, Row)
    announced(sweep(runs, options.cache, carry_out, Row))


if __name__ == "__main__":
    main()
