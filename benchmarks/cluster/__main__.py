"""The figures of docs/internals/cluster-benchmark.md. All parts take about an hour and a half."""

import argparse
import os
from contextlib import nullcontext

from . import clock, real, simulated

_ON_RAY = {"throughput": real.throughput, "tuning": real.tuning, "race": real.race}
_PARTS = _ON_RAY | {
    "irace": real.irace,
    "crace": real.crace,
    "race-quality": simulated.race_quality,
    "tuning-quality": simulated.tuning_quality,
    "scale": simulated.scale,
    "slow-best": simulated.slow_best,
    "quality": clock.quality,
    "busy": clock.busy,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cluster", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(_PARTS)}")
    names = parser.parse_args().parts or list(_PARTS)
    if unknown := set(names) - set(_PARTS):
        parser.error(f"there is no part {min(unknown)}. Use any of: {', '.join(_PARTS)}")
    with real.warm_ray() if _ON_RAY.keys() & names else nullcontext():
        for name in names:
            print(f"## {name}\n", flush=True)
            for text in _PARTS[name]():
                print(text, end="\n\n", flush=True)
            print(f"Load average at the end: {os.getloadavg()[0]:.1f}\n", flush=True)


main()
