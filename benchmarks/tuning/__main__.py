"""Compare tuners by the quality of their winners on unseen instances.

    python -m benchmarks.tuning run --tuners racing --budgets 500 --again
    python -m benchmarks.tuning table
    python -m benchmarks.tuning plot

Finished runs are cached, so the same command carries on, and several copies share the work.
The peers need requirements.txt and irace; the problems need a C++ compiler and MiniSat's library.
"""

import argparse
import time
from pathlib import Path

from .problem import DEVELOPMENT, HELD_OUT
from .rows import Row, read_rows, remove_rows
from .summary import plot, table
from .sweep import plan, sweep
from .tuners import OURS, TUNERS

HERE = Path(__file__).parent


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        "python -m benchmarks.tuning",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = result.add_argument
    add("command", choices=["run", "table", "plot"])
    add("--problems", nargs="+", choices=DEVELOPMENT + HELD_OUT, help="to run: the first three")
    add("--tuners", nargs="+", choices=TUNERS, help="to run: ours")
    add("--budgets", nargs="+", type=int, default=[])
    add("--seeds", nargs="+", type=int, default=[])
    add("--again", action="store_true", help="forget the cached rows of these runs first")
    add("--cache", type=Path, default=HERE / "results", help="the folder of cached rows")
    add("--out", type=Path, default=HERE / "quality.png", help="where the plot goes")
    return result


def run(options: argparse.Namespace) -> None:
    problems, tuners = options.problems or DEVELOPMENT, options.tuners or list(OURS)
    runs = plan(problems, tuners, options.budgets, options.seeds)
    if options.again:
        remove_rows(options.cache, {key for run in runs for key in run.keys})
    for row in sweep(runs, options.cache):
        print(
            f"{time.strftime('%X')} {row.problem} {row.tuner} seed {row.seed}: {row.score:.3f}"
            f" from {row.calls} of {row.budget} calls and {row.tuner_seconds} s of its own",
            flush=True,
        )


def chosen_rows(options: argparse.Namespace) -> list[Row]:
    filters = options.problems, options.tuners, options.budgets, options.seeds
    return [
        row
        for key, row in read_rows(options.cache).items()
        if all(not wanted or part in wanted for part, wanted in zip(key, filters, strict=True))
    ]


def main() -> None:
    options = parser().parse_args()
    if options.command == "run":
        run(options)
    elif options.command == "table":
        print(table(chosen_rows(options)))
    else:
        plot(chosen_rows(options), options.out)


if __name__ == "__main__":
    main()
