"""Run times under a cutoff, summed up as solver competitions do."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from stats._compare.result import Comparison, Solvers
from stats._compare.table import check_size
from stats._compare.words import counted, joined

# The shift of Mittelmann's benchmarks, which keeps the easiest problems from ruling the mean.
SHIFT = 10
TESTED_FACTOR = 10
_CELL = ["problem", "algorithm"]


def priced(long: pd.DataFrame, cutoff: float) -> tuple[pd.DataFrame, list[str]]:
    """The runs with their `time`, infinite unless solved, and with PAR10 as their score.

    A run without a time is unsolved. Leaving its problem out would favour the solver that failed.
    """
    if (times := long["score"].replace(-np.inf, np.inf)).min() < 0:
        raise ValueError(
            f"A cutoff is for run times, but the table has the score {times.min():g}. "
            "If that marks a failed run, write inf."
        )
    long = long.assign(score=times)
    has_times = long["algorithm"].isin(long.dropna(subset="score")["algorithm"].unique())
    runs = _with_every_cell(long[has_times])
    warnings = []
    if blank := int(runs["score"].isna().sum()):
        warnings.append(f"Counted as unsolved: {counted(blank, 'run')} without a time.")
    is_solved = runs["score"] < cutoff
    runs = runs.assign(
        time=runs["score"].where(is_solved, np.inf),
        score=runs["score"].where(is_solved, TESTED_FACTOR * cutoff),
    )
    return pd.concat([runs, long[~has_times]], ignore_index=True), warnings


def with_solvers(result: Comparison, priced_runs: pd.DataFrame, cutoff: float) -> Comparison:
    runs = priced_runs.dropna(subset="score")
    cell_of = runs.groupby(_CELL, sort=False).ngroup().to_numpy()
    is_solved = np.isfinite(runs["time"])
    measures = pd.DataFrame(
        {
            "solved": is_solved.astype(float),
            "par2": runs["time"].where(is_solved, 2 * cutoff),
            "par10": runs["time"].where(is_solved, 10 * cutoff),
            "log_time": np.log(runs["time"].clip(upper=cutoff) + SHIFT),
        }
    )
    cells = measures.groupby(cell_of).mean()
    names = runs[_CELL].groupby(cell_of).first()
    best = cells["par10"].groupby(names["problem"], sort=False).idxmin().to_numpy()
    solves = cells["solved"] > 0
    is_alone = solves & (solves.groupby(names["problem"], sort=False).transform("sum") == 1)

    summary = pd.DataFrame(
        [
            _summary(cells[own]) | {"only_solver": int(is_alone[own].sum())}
            for own in _rows_of_each(names["algorithm"], result.algorithms.index)
        ],
        result.algorithms.index,
    )
    algorithms = result.algorithms.join(summary)
    algorithms["failures"] = (~is_solved).groupby(runs["algorithm"], sort=False).sum()
    solvers = Solvers(
        cutoff=cutoff,
        virtual_best=_summary(cells.loc[best]),
        runs=runs[[*_CELL, "time"]].assign(
            weight=1 / np.bincount(cell_of)[cell_of], is_best=np.isin(cell_of, best)
        ),
    )
    reason = (
        f"The scores are PAR10: a run that fails or reaches the cutoff of {cutoff:g} costs "
        f"{TESTED_FACTOR * cutoff:g}."
    )
    return replace(
        result,
        answer=(*_sentences(algorithms, solvers, len(best)), *result.answer),
        reasons=(reason, *result.reasons),
        algorithms=algorithms,
        solvers=solvers,
    )


def _with_every_cell(long: pd.DataFrame) -> pd.DataFrame:
    (rows, problems), (columns, algorithms) = (pd.factorize(long[key]) for key in _CELL)
    check_size(len(problems), len(algorithms))
    is_absent = np.ones((len(problems), len(algorithms)), dtype=bool)
    is_absent[rows, columns] = False
    rows, columns = is_absent.nonzero()
    absent = long.iloc[np.zeros(len(rows), dtype=int)].assign(
        problem=problems[rows], algorithm=algorithms[columns], score=np.nan
    )
    return pd.concat([long, absent], ignore_index=True)


def _rows_of_each(column: pd.Series, names: pd.Index) -> list[np.ndarray]:
    places = names.get_indexer(column)
    return [places == place for place in range(len(names))]


def _summary(cells: pd.DataFrame) -> dict[str, float]:
    """With repeated runs, a problem counts as solved by the share of them that solved it."""
    solved = round(float(cells["solved"].sum()), 9)
    return {
        "solved": int(solved) if solved.is_integer() else solved,
        "par2": float(cells["par2"].mean()),
        "par10": float(cells["par10"].mean()),
        "shifted_geometric_mean": max(math.exp(cells["log_time"].mean()) - SHIFT, 0.0),
    }


def _sentences(algorithms: pd.DataFrame, solvers: Solvers, problems: int) -> list[str]:
    solved, most = algorithms["solved"], algorithms["solved"].max()
    if not most:
        return [f"No algorithm solves any problem within the cutoff of {solvers.cutoff:g}."]
    leaders = solved.index[solved == most]
    par2 = algorithms["par2"]
    return [
        f"{joined(leaders)} {'solves' if len(leaders) == 1 else 'solve'} the most problems within "
        f"the cutoff: {round(most, 1):,.10g} of {problems:,}.",
        f"The best PAR2 is that of {joined(par2.index[par2 == par2.min()])} ({par2.min():.4g}), "
        f"and the virtual best solver solves {round(solvers.virtual_best['solved'], 1):,.10g}.",
    ]
