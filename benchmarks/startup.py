"""How soon the command answers: `python -m benchmarks.startup`. Each figure is a median."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

RACING = str(Path(sys.executable).with_name("racing"))
REPEATS = 11
SOLVER = """
import time

def solve(config, instance, seed):
    with open("calls", "a") as calls:
        print(time.time(), file=calls)
    return config["x"]
"""
SPEC = "target: {python: 'solver.py:solve'}\ninstances: [1, 2, 3]\nbudget: 20\n"
RACE = SPEC + "candidates: {a: {x: 1}, b: {x: 2}}"
TUNING = SPEC + "parameters: {x: {range: [0.0, 1.0]}}"


def seconds_of(*command: str) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def seconds_to_first_evaluation(spec: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "solver.py").write_text(SOLVER)
        Path(folder, "spec.yaml").write_text(spec)
        start = time.time()
        subprocess.run([RACING, "run", "spec.yaml"], cwd=folder, check=True, capture_output=True)
        return min(map(float, Path(folder, "calls").read_text().split())) - start


def main() -> None:
    cases: dict[str, Callable[[], float]] = {
        "racing --help": lambda: seconds_of(RACING, "--help"),
        "import racing": lambda: seconds_of(sys.executable, "-c", "import racing"),
        "Importing pandas": lambda: seconds_of(sys.executable, "-c", "import pandas"),
        "To the first evaluation of a race": lambda: seconds_to_first_evaluation(RACE),
        "To the first evaluation of a tuning": lambda: seconds_to_first_evaluation(TUNING),
    }
    rounds = [{name: case() for name, case in cases.items()} for _ in range(REPEATS)]
    medians = {name: statistics.median(each[name] for each in rounds) for name in cases}
    print("| | Seconds | Ratio to importing pandas |\n|---|---|---|")
    for name, seconds in medians.items():
        print(f"| {name} | {seconds:.2f} | {seconds / medians['Importing pandas']:.2f} |")


if __name__ == "__main__":
    main()
