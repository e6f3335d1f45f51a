"""Measure warm starts. docs/internals/warm-starts.md has the method.

    python -m benchmarks.tuning.warm run --problems sparse --seeds 1 2 3
    python -m benchmarks.tuning.warm table

Finished runs are cached. Steer by seeds up to 100: the published rows have seeds from 101.
"""

import argparse
import logging
from pathlib import Path

from ..rows import read_rows, remove_rows
from ..sweep import sweep
from .runs import carry_out, plan
from .scenarios import SCENARIOS
from .tables import tables

COLD = Path(__file__).parents[1] / "results"


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.tuning.warm",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", choices=("run", "table"))
    parser.add_argument("--problems", nargs="+", choices=SCENARIOS, default=SCENARIOS)
    parser.add_argument("--seeds", nargs="+", type=int, default=range(105, 109))
    parser.add_argument("--cache", type=Path, default=COLD / "warm", help="the folder of rows")
    parser.add_argument("--again", action="store_true", help="forget these runs' rows first")
    options = parser.parse_args(arguments)
    runs = plan(options.problems, options.seeds)
    keys = {key for run in runs for key in run.keys}
    if options.command == "table":
        rows = [row for key, row in read_rows(options.cache).items() if key in keys]
        print(tables(rows, read_rows(COLD).values()))
        return
    if options.again:
        remove_rows(options.cache, keys)
    logging.getLogger("racing").setLevel(logging.ERROR)
    for row in sweep(runs, options.cache, carry_out):
        print(f"{row.problem} {row.tuner} seed {row.seed}: {row.score:.3f}", flush=True)


if __name__ == "__main__":
    main()
