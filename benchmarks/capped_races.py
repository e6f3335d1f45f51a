"""Races for run time among 100 measured configs of CPLEX and Kissat, with and without capping.

The tables are by Marie Anastacio, Théo Matricon and Holger Hoos (PMLR v191, 2022): `rundata/` in
github.com/Theomat/MPSEAS, commit 7b6e77c, MIT licence. RACING_SHARED names a folder that has them
as config-tables/SOLVER/SET.runtime.csv.gz. From the repository's root:
python -m benchmarks.capped_races [--held-out] [--uncapped RULE] [--seeds N] [--budgets B ...]
"""

import argparse
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import racing
from benchmarks.rules.markdown import mean_and_error, table
from benchmarks.tuning.problems.shared_tables import table_folder

DEVELOPMENT = {"regions200": "cplex", "cls": "cplex", "swgcp": "kissat", "circuitfuzz": "kissat"}
HELD_OUT = {"rcw2": "cplex", "ibm": "kissat", "crypto": "kissat"}
CUTOFFS = dict.fromkeys(DEVELOPMENT | HELD_OUT, 300.0) | {"crypto": 5000.0}
PAR = 10


class Trial(NamedTuple):
    """The winner's PAR10 over the best config's, NaN without a winner, and the share spent."""

    ratio: float
    used: float


@dataclass(frozen=True)
class RunTimes:
    """A row for each config and a column for each instance. A time-out is at the cut-off."""

    seconds: np.ndarray
    cutoff: float

    @classmethod
    def read(cls, name: str) -> "RunTimes":
        path = table_folder((DEVELOPMENT | HELD_OUT)[name]) / f"{name}.runtime.csv.gz"
        cutoff = CUTOFFS[name]
        return cls(pd.read_csv(path, index_col=0).to_numpy().clip(max=cutoff), cutoff)

    def race(self, budget: float, seed: int, **options: Any) -> Trial:
        """A budget of 1 is the time that all configs take on one average instance."""
        rows, instance_count = self.seconds.shape
        allowed = budget * rows * self.seconds.mean()
        race = racing.Race(
            [{"row": int(row)} for row in np.random.default_rng(seed).permutation(rows)],
            range(instance_count),
            budget={"target_seconds": allowed},
            timeout=self.cutoff,
            par=PAR,
            deterministic=True,
            seed=seed,
            **options,
        )
        try:
            while not race.done:
                for job in race.ask():
                    took = min(self.seconds[job.config["row"], job.instance], job.cap or np.inf)
                    race.tell(job, racing.Outcome(took, seconds=took))
        except racing.RunError:
            return Trial(np.nan, np.nan)
        result = race.result()
        par10 = np.where(self.seconds < self.cutoff, self.seconds, PAR * self.cutoff).mean(axis=1)
        ratio = par10[result.best.config["row"]] / par10.min()
        return Trial(ratio, result.evaluations.seconds.sum() / allowed)


def summary(trials: np.ndarray) -> list[str]:
    """`trials` has an axis for the tables, one for the seeds, and one for a trial's fields."""
    logs, used = np.log(trials[..., 0]), trials[..., 1]
    if missing := np.isnan(logs).sum():
        return [*"–" * len(trials), f"no answer in {missing} of {logs.size}", "–"]
    mean, error = mean_and_error(logs.mean(axis=0))
    return [
        *(f"{each:.2f}" for each in np.exp(logs.mean(axis=1))),
        f"{np.exp(mean):.3f} ± {np.exp(mean) * error:.3f}",
        f"{used.min():.0%} to {used.max():.0%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--held-out", action="store_true", help="the three other tables")
    parser.add_argument("--uncapped", metavar="RULE", help="race without capping, under this rule")
    parser.add_argument("--rule", default="bayesian", help="the rule of the capped race")
    parser.add_argument("--budgets", type=float, nargs="+", default=[0.1, 0.3, 0.6, 1, 3, 10])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=1000)
    given = parser.parse_args()
    names = list(HELD_OUT if given.held_out else DEVELOPMENT)
    tables = [RunTimes.read(name) for name in names]
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    options = {"capping": not given.uncapped, "rule": given.uncapped or given.rule}
    rows = []
    for budget in given.budgets:
        trials = [[each.race(budget, seed, **options) for seed in seeds] for each in tables]
        rows.append([f"{budget:g}", *summary(np.array(trials))])
    print(table(["Budget", *names, "Geometric mean", "Budget used"], rows))


if __name__ == "__main__":
    main()
