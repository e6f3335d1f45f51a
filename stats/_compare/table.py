"""A long table as one score for each problem and algorithm, and its folds if any."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stats._compare.long import KEYS
from stats._compare.result import Unit
from stats._compare.words import counted, joined
from stats._input import Direction, Floats

_MAX_CELLS = 20_000_000
# Solvers report the largest float for a failure, and sums of such scores would overflow.
_AS_GOOD_AS_INFINITE = 1e300
_MOSTLY_COMPLETE = 0.8


@dataclass(frozen=True, eq=False)
class Folds:
    """One problem's scores, a row for each fold of each run. A run has `count` folds."""

    scores: Floats
    count: int


@dataclass(frozen=True, eq=False)
class Prepared:
    """`scores` has a gap only if pairs are to be compared one by one.

    In `scores` and `folds`, a finite number stands in for each infinite score. That may steer a
    test, but is never shown. `measured` is `scores` without stand-ins, and so are the `runs`.
    """

    scores: pd.DataFrame
    measured: pd.DataFrame
    runs: pd.DataFrame
    folds: list[Folds]
    failures: pd.Series
    has_infinities: bool
    repeats: bool
    unit: Unit
    warnings: tuple[str, ...]

    @property
    def has_gaps(self) -> bool:
        return bool(self.scores.isna().any(axis=None))

    @property
    def is_runs_of_one_problem(self) -> bool:
        return len(self.scores) == 1 and not self.folds


def prepare(
    long: pd.DataFrame, direction: Direction, *, keeps_gaps: bool, unit: Unit = "problem"
) -> Prepared:
    """Unless the method `keeps_gaps`, a few incomplete problems are left out."""
    problems, algorithms = (pd.Index(long[key].unique()) for key in ("problem", "algorithm"))
    long = long.dropna(subset="score")
    warnings = []
    if len(unscored := algorithms[~algorithms.isin(long["algorithm"].unique())]):
        warnings.append(f"Left out for want of any score: {joined(unscored)}.")
        algorithms = algorithms.drop(unscored)
    check_size(len(problems), len(algorithms))

    infinite = long["score"].abs() >= _AS_GOOD_AS_INFINITE
    failed = infinite & ((long["score"] > 0) == (direction == "minimize"))
    runs = long.assign(score=long["score"].mask(infinite, np.copysign(np.inf, long["score"])))
    if infinite.any():
        long = long.assign(score=_finite(long, infinite))
        warnings += _on_infinities(long["algorithm"], infinite, failed, direction)

    folds: dict[Hashable, Folds] = {}
    if "fold" in long and long["fold"].nunique() > 1:
        folds, lost = _folds(long, algorithms)
        scores = pd.DataFrame([each.scores.mean(axis=0) for each in folds.values()])
        scores = _rounded(scores).set_axis(algorithms, axis=1).set_axis(pd.Index(list(folds)))
        if lost:
            warnings.append(f"Left out {counted(lost, 'fold')} where some algorithm has no score.")
    else:
        scores = _means(long, ["problem"], algorithms).reindex(problems)
        scores = _without_sparse_problems(scores, keeps_gaps=keeps_gaps)
    if len(dropped := problems[~problems.isin(scores.index)]):
        warnings.append(
            f"Left out {counted(len(dropped), unit)} with missing scores: {joined(dropped)}."
        )
    repeats = bool(long.duplicated(["problem", "algorithm"]).any())
    if not folds and not (repeats and len(problems) == 1):
        _check_problems(scores, len(dropped), unit)
    kept = long["problem"].isin(scores.index)
    scores = scores.rename_axis(index="problem", columns=None)
    return Prepared(
        scores=scores,
        measured=_measured(scores, runs[infinite & kept]),
        runs=runs[kept],
        folds=list(folds.values()),
        failures=(failed & kept).groupby(long["algorithm"], sort=False).sum().reindex(algorithms),
        has_infinities=bool(infinite.any()),
        repeats=repeats,
        unit="fold" if len(folds) == 1 else unit,
        warnings=tuple(warnings),
    )


def paired_by_run(table: Prepared, direction: Direction, *, keeps_gaps: bool) -> Prepared:
    """One problem's runs as the rows. They pair up by their names, or else by their order."""
    runs = table.runs
    names = [key for key in ("run", "seed") if key in runs]
    order = runs.groupby([*names, "algorithm"], sort=False).cumcount()
    rows = order.groupby([*(runs[name] for name in names), order], sort=False).ngroup() + 1
    if not rows.duplicated().any():
        raise ValueError(
            "This method pairs the runs by their names, and no two algorithms have a run of the "
            'same name. The method "unpaired" needs no pairs.'
        )
    long = runs[["algorithm", "score"]].assign(problem=rows)
    return prepare(long, direction, keeps_gaps=keeps_gaps, unit="run")


def _on_infinities(
    algorithms: pd.Series, infinite: pd.Series, failed: pd.Series, direction: Direction
) -> list[str]:
    counts = algorithms[infinite].value_counts(sort=False)
    owners = joined(f"{count:,} of {name}" for name, count in counts.items())
    warnings = [
        f"The table has {counted(infinite.sum(), 'failed or infinite score')} ({owners}). A "
        "failure counts as worse than any score on its problem, and no mean is given that "
        "would include one."
    ]
    if unbeatable := (infinite & ~failed).sum():
        warnings.append(
            f"{counted(unbeatable, 'infinite score')} counted as the best possible. For a failed "
            f"run, write {'inf' if direction == 'minimize' else '-inf'}."
        )
    return warnings


def _measured(scores: pd.DataFrame, infinite: pd.DataFrame) -> pd.DataFrame:
    values = scores.to_numpy(copy=True)
    rows = scores.index.get_indexer(infinite["problem"])
    values[rows, scores.columns.get_indexer(infinite["algorithm"])] = infinite["score"]
    return pd.DataFrame(values, scores.index, scores.columns)


def check_size(problems: int, algorithms: int) -> None:
    if algorithms < 2:
        raise ValueError(f"A comparison needs at least 2 algorithms with scores, got {algorithms}.")
    if problems * algorithms > _MAX_CELLS:
        raise ValueError(
            f"A comparison takes up to {_MAX_CELLS:,} cells, got {problems:,} problems by "
            f"{algorithms:,} algorithms. Keep the most promising algorithms only."
        )


def _check_problems(scores: pd.DataFrame, dropped: int, unit: Unit) -> None:
    if len(scores) < 2:
        advice = (
            "The others have scores for one algorithm at most."
            if dropped
            else "Add problems, or repeated runs of this one."
        )
        raise ValueError(f"A comparison needs at least 2 {unit}s, got {len(scores)}. {advice}")


def _finite(long: pd.DataFrame, infinite: pd.Series) -> pd.Series:
    """Stand-ins that keep every rank within a problem."""
    finite = long["score"].mask(infinite)
    if finite.isna().all():
        return np.sign(long["score"])
    by_problem = finite.groupby(long["problem"], sort=False)
    low = by_problem.transform("min").fillna(finite.min())
    high = by_problem.transform("max").fillna(finite.max())
    step = (high - low).where(high > low, finite.max() - finite.min() or max(finite.abs().max(), 1))
    return finite.fillna((high + step).where(long["score"] > 0, low - step))


def _means(long: pd.DataFrame, keys: list[str], algorithms: pd.Index) -> pd.DataFrame:
    """A column for each algorithm, and a row for each value of the keys, in order of appearance."""
    rows = long.groupby(keys, sort=False).ngroup().to_numpy()
    cells = long["score"].groupby([rows, algorithms.get_indexer(long["algorithm"])])
    means = cells.mean().unstack()
    means = _rounded(means) if cells.ngroups < len(long) else means
    labels = long[keys].drop_duplicates().set_index(keys).index
    return means.set_axis(labels).set_axis(algorithms, axis=1)


def _rounded(means: pd.DataFrame) -> pd.DataFrame:
    """Restore the ties that summing breaks: the mean of 0.1 and 0.2 is not quite 0.15."""
    return means.map(lambda mean: float(f"{mean:.15g}"))


def _without_sparse_problems(scores: pd.DataFrame, *, keeps_gaps: bool) -> pd.DataFrame:
    scores = scores.dropna(thresh=2)
    complete = scores.dropna()
    if len(complete) >= (1 if keeps_gaps else _MOSTLY_COMPLETE) * len(scores):
        return complete
    if len(strangers := scores.columns[scores.count() == 0]):
        raise ValueError(
            f"No other algorithm has a score on any problem of {joined(strangers)}. "
            "Run all on the same problems, under the same names."
        )
    return scores


def _folds(long: pd.DataFrame, algorithms: pd.Index) -> tuple[dict[Hashable, Folds], int]:
    """Each problem's complete folds, and the number of incomplete ones."""
    keys = [key for key in KEYS if key in long]
    others = [key for key in keys if key != "seed"]
    if not long.duplicated([*others, "algorithm"]).any():
        keys = others  # a seed that repeats no fold is only a record of how the fold was run
    table = _means(long, keys, algorithms)
    folds = {}
    for problem, rows in table.groupby(level="problem", sort=False):
        count = int(rows.groupby(level=keys[:-1]).size().max())
        if count < 2:
            raise ValueError(
                f"Problem '{problem}' has only one fold in each run, and cross-validation needs "
                "at least 2. Give all folds of one repetition the same run or seed. If these are "
                "independent runs, remove the fold column."
            )
        if len(complete := rows.dropna()) >= 2:
            folds[problem] = Folds(complete.to_numpy(), count)
    if not folds:
        raise ValueError(
            "No problem has 2 folds with a score from every algorithm. "
            "All algorithms must be run on the same folds, under the same run and fold names."
        )
    return folds, len(table) - sum(len(each.scores) for each in folds.values())
