"""Audit drawn runs: python -m benchmarks.audit [--runs 2000 | --replay SEED] [--pin DRAW=VALUE]"""

import argparse
import logging
import sys
import time
from pathlib import Path

import racing
from benchmarks.audit.checks import findings_in
from benchmarks.audit.play import play
from benchmarks.audit.rates import claims_in
from benchmarks.audit.scenario import Scenario, draw
from benchmarks.audit.tally import audit


def replay(scenario: Scenario) -> bool:
    """Print all about one run, and return whether it has a fault."""
    case = play(scenario)
    print("Drawn:", " ".join(f"{name}={value!r}" for name, value in scenario.drawn.items()))
    print(
        "Spec:", {key: value for key, value in scenario.options.items() if "instances" not in key}
    )
    for row in case.export.rows if case.export else ():
        call = f"{row.candidate} on {row.instance} with seed {row.seed}"
        print(f"  {row.round} {row.stage}: {call}, {row.status}, cost {row.cost}, cap {row.cap}")
    for standing in case.export.standings[:10] if case.export else ():
        print("Standing:", *(f"{key}={value}" for key, value in standing.items()))
    for number, sitting in enumerate(case.sittings, 1):
        print(f"\nSitting {number}: {len(sitting.calls)} calls, mishap {sitting.mishap}")
        if sitting.error:
            print(repr(sitting.error), *getattr(sitting.error, "__notes__", ()), sep="\n")
        if sitting.export:
            print(sitting.export.text)
    print()
    for claim in (claim for claim, is_wrong in claims_in(case) if is_wrong):
        print("Wrong, as may happen by chance:", claim.name)
    for check, fault in (findings := findings_in(case)).items():
        print(f"Finding of {check}: {fault}")
    return bool(findings)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--examples", type=int, default=3, help="how many to print of each kind")
    parser.add_argument("--replay", type=int, metavar="SEED", help="show one run in detail")
    parser.add_argument(
        "--pin",
        nargs="+",
        default=[],
        metavar="DRAW=VALUE",
        help="fix draws, as in instances=3,4,5 capping=True. --replay lists their names",
    )
    arguments = parser.parse_args()
    pins = dict(pin.partition("=")[::2] for pin in arguments.pin)
    seeds = range(arguments.first, arguments.first + arguments.runs)
    try:
        names = {name for seed in range(100) for name in draw(seed, pins).drawn}
    except ValueError as error:
        parser.error(str(error))
    if unknown := pins.keys() - names:
        parser.error(
            f"nothing draws {', '.join(unknown)}. The draws are {', '.join(sorted(names))}"
        )
    logging.getLogger("racing").setLevel(logging.ERROR)
    print(f"Auditing {Path(racing.__file__).parent}")
    if arguments.replay is not None:
        return replay(draw(arguments.replay, pins))
    tally = audit(seeds, pins)
    print(*tally.lines(arguments.examples), sep="\n")
    print(f"\nIt took {time.process_time():.0f} s of CPU time.")
    return bool(tally.findings or tally.refusals or tally.bad_rates)


if __name__ == "__main__":
    sys.exit(main())
