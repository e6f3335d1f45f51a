"""Plan the runs, and carry out those that are neither cached nor taken by another process."""

import fcntl
import resource
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from random import Random

from .problem import DEVELOPMENT, Target, load_problem
from .rows import AnyRow, Key, Row, append_row, read_rows
from .tuners import OURS, TUNERS
from .tuners.random_search import random_config

BUDGETS = (1000, 500, 250, 200, 100, 50, 2000, 5000)  # in the order of running
PUBLISHED_SEEDS = range(101, 121)
SEEDS = {  # the slower the tuner, the fewer. The cache may hold more, and reports use them all.
    "release": 10,
    "release-wide": 3,
    "irace": 5,
    "optuna": 3,
    "random": 3,
    "crace": 2,
    "optuna-gp": 1,
    "smac": 1,
}


@dataclass(frozen=True)
class Run:
    problem: str
    tuner: str
    budgets: tuple[int, ...]  # several, ascending, for an anytime tuner
    seed: int

    @property
    def keys(self) -> set[Key]:
        return {(self.problem, self.tuner, budget, self.seed) for budget in self.budgets}


def usual_seeds(problem: str, tuner: str, budget: int) -> range:
    """The seeds of a full sweep. Those of our tuners are kept out of the search's development."""
    if tuner in OURS:
        return PUBLISHED_SEEDS
    count = SEEDS[tuner]
    if problem not in DEVELOPMENT and (budget > 1000 or tuner == "release-wide"):
        count = 0
    elif budget > 1000:
        count = min(count, 3 if budget < 5000 else 2)
    elif tuner == "release" and budget == 1000:
        count = 3
    return range(1, count + 1)


def plan(
    problems: Sequence[str],
    tuners: Sequence[str],
    budgets: Sequence[int] = (),
    seeds: Sequence[int] = (),
) -> list[Run]:
    """Without `budgets` or `seeds`, each tuner gets its usual ones."""
    runs = []
    for budget, problem, name in product(budgets or BUDGETS, problems, tuners):
        tuner = TUNERS[name]
        wanted = tuple(sorted(budgets or tuner.budgets))
        if budget in wanted:
            runs += [
                Run(problem, name, wanted if tuner.anytime else (budget,), seed)
                for seed in seeds or usual_seeds(problem, name, budget)
            ]
    return sorted(dict.fromkeys(runs), key=lambda run: run.seed if run.tuner == "smac" else 0)


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def carry_out(run: Run) -> list[Row]:
    problem, tuner = load_problem(run.problem), TUNERS[run.tuner]
    target, budgets, results = Target(problem), list(run.budgets), []
    winners = tuner.start(problem, target, budgets[-1], run.seed)
    problem.evaluate(random_config(problem.space, Random(0)), 0, 0)  # compiles, off the clock
    start = cpu_seconds()
    while budgets:
        winner = next(winners)
        if target.calls > budgets[0]:
            raise RuntimeError(f"{run} called the target {target.calls} times")
        if target.calls == budgets[0] or not tuner.anytime:
            seconds = cpu_seconds() - start - target.seconds
            results.append((budgets.pop(0), target.calls, round(seconds, 2), winner))

    rows: list[Row] = []
    for budget, calls, seconds, winner in results:
        unchanged = rows and rows[-1].winner == winner
        score = rows[-1].score if unchanged else round(problem.score(winner), 5)
        rows.append(Row(run.problem, run.tuner, budget, run.seed, calls, score, seconds, winner))
    return rows


@contextmanager
def claim(run: Run, folder: Path) -> Iterator[bool]:
    """Whether this process gets the run. A claim ends with its process, however that ends."""
    claims = folder / ".claims"
    claims.mkdir(parents=True, exist_ok=True)
    with (claims / f"{run.problem}-{run.tuner}-{run.budgets[-1]}-{run.seed}").open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            yield False
        else:
            yield True


def sweep(
    runs: Sequence[Run],
    folder: Path,
    carry_out: Callable[[Run], Iterable[AnyRow]] = carry_out,
    kind: type[AnyRow] = Row,
) -> Iterator[AnyRow]:
    for run in runs:
        with claim(run, folder) as ours:
            if ours and (missing := run.keys - read_rows(folder, kind).keys()):
                for row in carry_out(run):
                    if row.key in missing:
                        append_row(folder, row)
                        yield row
