"""Compare tuners by how much faster they make a solver, for the same solver time.

    python -m benchmarks.runtime run --budgets 100 300 --seeds 1 2 3 --again
    python -m benchmarks.runtime table --seeds 1 2 3
    python -m benchmarks.runtime compare
    python -m benchmarks.runtime plot --out docs/images/run-time.png

Finished runs are cached, so the same command carries on, and several copies share the work.
Steer the search by the development problems and seeds up to 100. Published rows have seeds above
that, which is the default, and the held-out problem is run at the end.
"""

import argparse
import time
from pathlib import Path

from ..tuning.rows import read_rows, remove_rows
from ..tuning.sweep import sweep
from .comparisons import comparisons
from .problem import DEVELOPMENT, HELD_OUT
from .rows import Row
from .sweep import carry_out, plan
from .table import table
from .tuners import OURS, TUNERS

HERE = Path(__file__).parent
COMMANDS = {
    "run": "run what is not cached: by default our tuner, on the development problems",
    "table": "every mean speed-up with its standard error, and what the tuners spent",
    "compare": "ours against the peers and the default, by default on the development problems",
    "plot": "draw the speed-ups, with a panel for each problem",
}


def add_options(command: str, options: argparse.ArgumentParser) -> None:
    add, problems = options.add_argument, options.add_mutually_exclusive_group()
    usual = DEVELOPMENT if command in ("run", "compare") else DEVELOPMENT + HELD_OUT
    problems.add_argument("--problems", nargs="+", choices=DEVELOPMENT + HELD_OUT, default=usual)
    problems.add_argument(
        "--held-out",
        dest="problems",
        action="store_const",
        const=HELD_OUT,
        help="the held-out problem alone",
    )
    add("--cache", type=Path, default=HERE / "results", help="the folder of cached rows")
    options.set_defaults(tuners=[OURS] if command == "run" else list(TUNERS), budgets=[])
    if command != "compare":
        add("--tuners", nargs="+", choices=TUNERS)
        add("--budgets", nargs="+", type=int, help="in multiples of the default's mean work")
    if command == "run":
        add("--seeds", nargs="+", type=int, default=[], help="default: the published ones")
        add("--again", action="store_true", help="forget the cached rows of these runs first")
    else:
        add("--seeds", nargs="+", type=int, help="of our tuner; the peers keep all of theirs")
    if command == "plot":
        add("--out", type=Path, default=HERE / "run-time.png", help="where the plot goes")


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        "python -m benchmarks.runtime",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = result.add_subparsers(dest="command", required=True)
    for command, text in COMMANDS.items():
        add_options(command, commands.add_parser(command, help=text, description=text))
    return result


def run(options: argparse.Namespace) -> None:
    runs = plan(options.problems, options.tuners, options.budgets, options.seeds)
    if options.again:
        remove_rows(options.cache, {key for run in runs for key in run.keys}, Row)
    for row in sweep(runs, options.cache, carry_out, Row):
        print(
            f"{time.strftime('%X')} {row.problem} {row.tuner} seed {row.seed}:"
            f" {f'{row.score:.2f} times as fast' if row.answered else 'no answer'},"
            f" for {row.spent:.0f} of {row.budget} in {row.calls} calls"
            f" and {row.tuner_seconds} s of its own",
            flush=True,
        )


def chosen_rows(options: argparse.Namespace) -> list[Row]:
    return [
        row
        for row in read_rows(options.cache, Row).values()
        if row.problem in options.problems
        and row.tuner in options.tuners
        and (not options.budgets or row.budget in options.budgets)
        and (row.tuner != OURS or not options.seeds or row.seed in options.seeds)
    ]


def main(arguments: list[str] | None = None) -> None:
    options = parser().parse_args(arguments)
    match options.command:
        case "run":
            run(options)
        case "table":
            print(table(chosen_rows(options)))
        case "compare":
            print(comparisons(chosen_rows(options), options.problems))
        case "plot":
            from .plot import plot  # the peers' environment has no matplotlib

            if not (rows := chosen_rows(options)):
                raise SystemExit("There are no rows to plot. Make some with `run`.")
            plot(rows, options.out)


if __name__ == "__main__":
    main()
