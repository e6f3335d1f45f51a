"""Compare tuners by the quality of their winners on unseen instances.

    python -m benchmarks.tuning run --tuners racing --budgets 100 250 500 --seeds 1 2 3 --again
    python -m benchmarks.tuning summary --tuners racing release
    python -m benchmarks.tuning compare
    python -m benchmarks.tuning table
    python -m benchmarks.tuning plot --held-out --out docs/images/quality.png

Finished runs are cached, so the same command carries on, and several copies share the work.
Steer the search by the development problems and seeds up to 100. Published rows have seeds 101 to
120, which is the default, and the held-out problems are run once, at the end.

The peers need requirements.txt and irace. The problems need scikit-learn, a C++ compiler, the
libraries of MiniSat and CaDiCaL, and the measured tables that problems/shared_tables.py describes.
"""

import argparse
import time
from pathlib import Path

from .comparisons import comparisons
from .problem import DEVELOPMENT, HELD_OUT
from .rows import Row, read_rows, remove_rows
from .summary import summary
from .sweep import plan, sweep
from .table import table
from .tuners import OURS, PEERS, TUNERS

HERE = Path(__file__).parent
COMMANDS = {
    "run": "run what is not cached: by default our tuners, on the development problems",
    "summary": "the evaluations that a tuner needs to reach the best peer's score at 1,000",
    "compare": "ours against the peers and release 1.0, by default on the development problems",
    "table": "every mean score, with its standard error",
    "plot": "draw the table, with a panel for each problem",
}


def add_options(command: str, options: argparse.ArgumentParser) -> None:
    add, problems = options.add_argument, options.add_mutually_exclusive_group()
    problems.add_argument("--problems", nargs="+", choices=DEVELOPMENT + HELD_OUT)
    problems.add_argument(
        "--held-out",
        dest="problems",
        action="store_const",
        const=HELD_OUT,
        help="the held-out problems alone",
    )
    add("--cache", type=Path, default=HERE / "results", help="the folder of cached rows")
    if command != "compare":
        add("--tuners", nargs="+", choices=TUNERS)
    if command in ("run", "table", "plot"):
        add("--budgets", nargs="+", type=int, default=[])
    if command == "run":
        add("--seeds", nargs="+", type=int, default=[], help="default: those of a full sweep")
        add("--again", action="store_true", help="forget the cached rows of these runs first")
    else:
        add("--seeds", nargs="+", type=int, help="of our tuners; the others keep all of theirs")
        add("--peers", nargs="+", choices=PEERS, default=PEERS, help="leave out the other peers")
    if command == "plot":
        add("--out", type=Path, default=HERE / "quality.png", help="where the plot goes")


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        "python -m benchmarks.tuning",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = result.add_subparsers(dest="command", required=True)
    for command, text in COMMANDS.items():
        add_options(command, commands.add_parser(command, help=text, description=text))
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
    usual = DEVELOPMENT if options.command == "compare" else DEVELOPMENT + HELD_OUT
    return [
        row
        for row in read_rows(options.cache).values()
        if row.problem in (options.problems or usual)
        and (row.tuner not in PEERS or row.tuner in options.peers)
        and (row.tuner not in OURS or not options.seeds or row.seed in options.seeds)
    ]


def shown_rows(options: argparse.Namespace) -> list[Row]:
    return [
        row
        for row in chosen_rows(options)
        if row.tuner in (options.tuners or TUNERS)
        and (not options.budgets or row.budget in options.budgets)
    ]


def main(arguments: list[str] | None = None) -> None:
    options = parser().parse_args(arguments)
    match options.command:
        case "run":
            run(options)
        case "summary":
            print(summary(chosen_rows(options), options.tuners or TUNERS))
        case "compare":
            print(comparisons(chosen_rows(options)))
        case "table":
            print(table(shown_rows(options)))
        case "plot":
            from .plot import plot  # the peers' environment has no matplotlib

            plot(shown_rows(options), options.out)


if __name__ == "__main__":
    main()
