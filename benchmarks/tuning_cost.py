"""The own time and memory of the search: python -m benchmarks.tuning_cost"""

import random
import resource
import time

import racing

CASES = ((20, 1_000), (20, 10_000), (200, 1_000), (20, 50_000))


def space(count: int) -> dict[str, dict]:
    """Every fourth parameter is a choice, on which the next one depends."""
    parameters: dict[str, dict] = {f"p{axis}": {"range": [0.0, 1.0]} for axis in range(count)}
    for axis in range(0, count, 4):
        parameters[f"p{axis}"] = {"choices": [0.1, 0.3, 0.9]}
        parameters[f"p{axis + 1}"]["when"] = f"p{axis} < 0.5"
    return parameters


def bowl(config: dict, instance: int, seed: int) -> float:
    return sum((value - 0.3) ** 2 for value in config.values()) + random.gauss(0, 0.2)


def main() -> None:
    random.seed(1)
    racing.tune(bowl, space(4), range(50), budget=50, workers=0)  # so that no import is timed
    for count, budget in CASES:
        start = time.process_time()
        racing.tune(
            bowl, space(count), range(50), budget=budget, validation=0, workers=0, progress=False
        )
        milliseconds = 1_000 * (time.process_time() - start) / budget
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"{count:3} parameters, budget {budget:6,}: {milliseconds:.2f} ms each, {peak:.0f} MB"
        )


if __name__ == "__main__":
    main()
