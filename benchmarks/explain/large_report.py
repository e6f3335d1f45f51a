"""The report of a tuning of 100,000 evaluations and 200 parameters.

    python -m benchmarks.explain.large_report

The run is written as records, since a real search would take long. It has more configs than a
search would make, and 20 parameters matter, which is more work for the report than a few.
"""

import resource
import subprocess
import sys
from contextlib import closing

import numpy as np

from racing._api.setups import setup_from_arguments
from racing._history.records import Candidate, Decision, Elimination, Ending, Evaluation, Round
from racing._store import Store

from .tunings import FOLDER

CONFIGS, BLOCKS_EACH, A_ROUND, POOL = 10_000, 10, 50, 400
SPACE = {f"x{axis}": {"range": [0.0, 1.0], "default": 0.5} for axis in range(150)} | {
    f"k{axis}": {"choices": ["a", "b", "c"], "default": "a"} for axis in range(50)
}


def records(rng: np.random.Generator):
    leader, least = 0, np.inf
    for number, first in enumerate(range(0, CONFIGS, A_ROUND), 1):
        entrants, runs, old = range(first, first + A_ROUND), [], leader
        for candidate in entrants:
            numbers, choices = rng.random(150).round(4), rng.choice(["a", "b", "c"], 50)
            config = dict(zip(SPACE, [*numbers.tolist(), *choices.tolist()], strict=True))
            yield Candidate(f"c{candidate}" if candidate else "default", config)
            level = ((numbers[:15] - 0.3) ** 2).sum() + 0.2 * (choices[:5] != "b").sum()
            least, leader = min((least, leader), (level, candidate))
            for block in rng.choice(POOL, BLOCKS_EACH, replace=False).tolist():
                cost = float(np.exp(level + block % 5 + rng.normal(0, 0.2)))
                status, cost = ("ok", cost) if rng.random() > 0.01 else ("crashed", None)
                runs.append(Evaluation(candidate, block, number, block, 1, status, cost, 1.0, None))
        yield Round(number, "search", tuple(each[:2] for each in runs), tuple(entrants))
        yield from runs
        out = sorted({old, *entrants} - {leader})
        why = ("screened", leader, BLOCKS_EACH, {"place": 9})
        yield Decision(number, tuple(Elimination(each, number, *why) for each in out), leader)
    yield Ending((leader,), "the model's posterior mean score", "the budget is spent")


def main() -> None:
    folder = FOLDER / "large"
    if not folder.exists():
        keys = {"parameters": SPACE, "instances": range(POOL), "hold_back": False}
        setup = setup_from_arguments(max, keys | {"budget": CONFIGS * BLOCKS_EACH})
        with closing(Store(folder, print)) as store:
            store.begin(setup.new_run(), [*records(np.random.default_rng(0))])
    subprocess.run([sys.executable, "-m", "racing", "report", folder], check=True)
    used, size = (
        resource.getrusage(resource.RUSAGE_CHILDREN),
        (folder / "report.html").stat().st_size,
    )
    print(f"{used.ru_utime + used.ru_stime:.1f} s of CPU time (under 20 wanted)")
    print(f"{size / 1e6:.2f} MB (under 3 wanted), and {used.ru_maxrss / 1024:.0f} MB of memory")


if __name__ == "__main__":
    main()
