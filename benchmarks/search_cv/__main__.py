"""Test scores and times of RaceSearchCV and its peers. Finished runs are cached in results/.

python -m benchmarks.search_cv [--development] [--seeds 10] [--searches racing optuna]
"""

import argparse
import time
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import stats
from benchmarks.rules.markdown import table
from benchmarks.tuning.rows import append_row, read_rows

from .problems import DEVELOPMENT, PUBLISHED, Problem
from .searches import SEARCHES

RESULTS = Path(__file__).with_name("results")


@dataclass(frozen=True)
class Row:
    problem: str
    tuner: str
    seed: int
    fits: int
    score: float
    seconds: float  # CPU time of the whole search

    @property
    def key(self) -> tuple[str, str, int]:
        return self.problem, self.tuner, self.seed


def measure(name: str, problem: Problem, search: str, seed: int) -> Row:
    x, test_x, y, test_y = problem.split(seed)
    start = time.process_time()
    model, fits = SEARCHES[search](problem, x, y, seed)
    seconds = time.process_time() - start
    return Row(name, search, seed, fits, float(model.score(test_x, test_y)), round(seconds, 3))


def tables(rows: dict, problems: list[str], searches: list[str], seeds: range) -> str:
    """Scores are in points. A peer's is given as racing's lead over it, with a 95% interval."""

    def column(field: str, names: list[str], search: str) -> np.ndarray:
        """The mean over the problems, for each seed."""
        cells = [[getattr(rows[name, search, seed], field) for seed in seeds] for name in names]
        return np.mean(cells, axis=0)

    def score(names: list[str], search: str) -> str:
        ours, theirs = (100 * column("score", names, each) for each in (searches[0], search))
        if search == searches[0]:
            return f"{ours.mean():.2f}"
        low, high = stats.paired_t(ours, theirs).interval()
        return f"{(low + high) / 2:+.2f} ± {(high - low) / 2:.2f}"

    def cost(names: list[str], search: str) -> str:
        seconds, fits = (column(field, names, search).mean() for field in ("seconds", "fits"))
        return f"{seconds:.2f} s, {fits:.0f} fits"

    groups = {name: [name] for name in problems} | {"mean": problems}
    return "\n\n".join(
        table(
            ["Data", *searches],
            ([label, *(cell(names, each) for each in searches)] for label, names in groups.items()),
        )
        for cell in (score, cost)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--development", action="store_true")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--searches", nargs="+", choices=SEARCHES, default=list(SEARCHES))
    parser.add_argument("--results", type=Path, default=RESULTS)
    options = parser.parse_args()
    problems, seeds = DEVELOPMENT if options.development else PUBLISHED, range(options.seeds)
    rows, warm = read_rows(options.results, Row), set()
    for seed, name, search in product(seeds, problems, options.searches):
        if (name, search, seed) not in rows:
            if search not in warm:  # so that no row pays for imports
                measure("", DEVELOPMENT["quantiles"], search, seed)
                warm.add(search)
            rows[name, search, seed] = row = measure(name, problems[name], search, seed)
            append_row(options.results, row)
    print(tables(rows, list(problems), options.searches, seeds))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
