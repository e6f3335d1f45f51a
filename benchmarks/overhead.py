"""What racing itself costs, on a target that does nothing: python -m benchmarks.overhead"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from racing._api.execution import open_backend
from racing._api.setups import setup_from_arguments
from racing._controller import Controller, Listener, drive
from racing._goals.rules import Drop, RaceView, build_rule
from racing._result import summarize
from racing._spec import RuleSpec

WORKERS = 2
REPEATS = 3


class DropsNobody:
    def decide(self, view: RaceView) -> list[Drop]:
        return []


def nothing(config: object, instance: object = None, seed: int = 0) -> float:
    return 0.0


def time_racing(count: int) -> float:
    """From an empty folder to the result, with the start of the workers."""
    candidates = {f"c{number}": {"x": number} for number in range(10)}
    arguments = {"candidates": candidates, "instances": range(100), "budget": count}
    setup = setup_from_arguments(lambda *_: 0.0, arguments | {"rule": DropsNobody()})
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        with Controller(setup, Path(folder), Listener()) as controller:
            backend = open_backend(setup.workload, WORKERS, ray=False)
            drive(controller, backend)
            backend.close()
        assert summarize(controller.run).evaluation_count == count
        return time.perf_counter() - start


def time_pool(count: int) -> float:
    start = time.perf_counter()
    with ProcessPoolExecutor(WORKERS) as pool:
        list(pool.map(nothing, [{"x": 1}] * count, range(count), range(count)))
    return time.perf_counter() - start


def time_decision(spread: float) -> float:
    rng = np.random.default_rng(0)
    costs = rng.normal(size=(100, 1_000)) + spread * rng.random(1_000)
    view = RaceView(
        names=tuple(map(str, range(1_000))),
        costs=costs,
        finite_costs=costs,
        entrant_count=1_000,
        spent=costs.size,
        budget=10 * costs.size,
        rng=rng,
    )
    start = time.perf_counter()
    list(build_rule(RuleSpec(name="bayesian")).decide(view))
    return time.perf_counter() - start


def in_a_new_process(name: str, count: int) -> tuple[float, float]:
    """Microseconds for each evaluation, and the peak megabytes."""
    command = [sys.executable, "-m", __spec__.name, name, str(count)]
    seconds, megabytes = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return 1e6 * seconds / count, megabytes


def main() -> None:
    cases = [(name, count) for count in (10_000, 100_000) for name in ("racing", "pool")]
    runs = [{case: in_a_new_process(*case) for case in cases} for _ in range(REPEATS)]
    micros = {case: statistics.median(run[case][0] for run in runs) for case in cases}
    for name, count in cases:
        peak = max(run[name, count][1] for run in runs)
        print(f"{name:7}{count:>8,}: {micros[name, count]:4.0f} µs an evaluation, {peak:4.0f} MB")
    for count in (10_000, 100_000):
        speed = micros["pool", count] / micros["racing", count]
        print(f"speed at {count:,}, as a multiple of the pool's: {speed:.2f} (at least 1 wanted)")
    growth = micros["racing", 100_000] / micros["racing", 10_000]
    print(f"time an evaluation, 100,000 against 10,000: {growth:.2f} (at most 1.5 wanted)")
    slowest = max(time_decision(spread) for spread in (0, 0.5, 2))
    print(f"slowest bayesian decision on 1,000 by 100: {slowest:.3f} s (under 0.5 wanted)")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        seconds = {"racing": time_racing, "pool": time_pool}[sys.argv[1]](int(sys.argv[2]))
        print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]))
    else:
        main()
