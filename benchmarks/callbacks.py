"""What `callback=` adds to a long race of a trivial target: python -m benchmarks.callbacks"""

import statistics
import time
from collections.abc import Callable

import racing
from benchmarks.overhead import DropsNobody

COUNT, REPEATS = 100_000, 3
CALLBACKS: dict[str, Callable[[racing.Result], object] | None] = {
    "none": None,
    "reads `evaluation_count`": lambda result: result.evaluation_count,
    "reads `best.cost`": lambda result: result.best and result.best.cost,
    "reads `standings`": lambda result: result.standings,
}


def cpu_seconds(callback: Callable[[racing.Result], object] | None) -> float:
    start = time.process_time()
    racing.race(
        lambda config, instance, seed: config["x"] + seed % 7,
        [{"x": number} for number in range(10)],
        range(100),
        budget=COUNT,
        rule=DropsNobody(),
        workers=0,
        progress=False,
        callback=callback,
    )
    return time.process_time() - start


def main() -> None:
    runs = [{name: cpu_seconds(each) for name, each in CALLBACKS.items()} for _ in range(REPEATS)]
    medians = {name: statistics.median(run[name] for run in runs) for name in CALLBACKS}
    print("| Callback | CPU µs an evaluation | Ratio to none |\n|---|---|---|")
    for name, seconds in medians.items():
        print(f"| {name} | {1e6 * seconds / COUNT:.0f} | {seconds / medians['none']:.2f} |")


if __name__ == "__main__":
    main()
