"""Print the tables on the rules in docs/internals. Only races that are not cached are run."""

import argparse
import gc
from functools import partial
from pathlib import Path

from .comparison import compare, widen
from .guarantee import check_guarantee
from .likeness import weigh_likeness
from .margin import weigh_margin
from .paper import reproduce
from .speed import time_decisions
from .trials import Trials

_STUDIES = {
    "paper": reproduce,
    "comparison": compare,
    "width": widen,
    "guarantee": check_guarantee,
    "likeness": weigh_likeness,
    "margin": weigh_margin,
    "speed": lambda trials, **options: time_decisions(),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rules", description=__doc__)
    parser.add_argument("--study", nargs="+", choices=_STUDIES, default=list(_STUDIES))
    parser.add_argument("--races", type=int, help="for each cell, in place of a study's own")
    parser.add_argument("--seed", type=int, default=1, help="1 is published: develop on others")
    parser.add_argument("--again", nargs="+", default=[], metavar="METHOD", help="run these anew")
    parser.add_argument("--tables", type=Path, help="the folder of the two ASlib tables")
    parser.add_argument("--cache", type=Path, default=Path(__file__).with_name("results"))
    arguments = parser.parse_args()
    if arguments.races is not None and arguments.races < 2:
        parser.error("--races must be at least 2.")
    trials = Trials(arguments.cache, arguments.seed, arguments.again)
    options = {"count": arguments.races} if arguments.races else {}
    studies = _STUDIES | {
        name: partial(_STUDIES[name], tables=arguments.tables) for name in ("comparison", "margin")
    }
    gc.set_threshold(100_000)  # a race makes many small records, and no garbage
    for name in arguments.study:
        print(f"## {name}\n")
        for part in studies[name](trials, **options):
            print(f"{part}\n", flush=True)


if __name__ == "__main__":
    main()
