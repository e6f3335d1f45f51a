"""Any results DataFrame as one score for each problem and algorithm, and its folds if any."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stats._compare.words import counted, joined
from stats._input import Direction, Floats, algorithm_names, as_numbers

_KEYS = ("problem", "run", "seed", "fold")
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
    """`scores` has a gap only if the table has so many that pairs must be compared one by one."""

    scores: pd.DataFrame
    folds: list[Folds]
    failures: pd.Series
    has_infinities: bool
    repeats: bool
    warnings: tuple[str, ...]


def prepare(table: Any, direction: Direction) -> Prepared:
    long = _as_long(table if isinstance(table, pd.DataFrame) else pd.DataFrame(table))
    problems, algorithms = (pd.Index(long[key].unique()) for key in ("problem", "algorithm"))
    long = long.dropna(subset="score")
    warnings = []
    if len(unscored := algorithms[~algorithms.isin(long["algorithm"].unique())]):
        warnings.append(f"Left out for want of any score: {joined(unscored)}.")
        algorithms = algorithms.drop(unscored)
    _check_size(len(problems), len(algorithms))

    infinite = long["score"].abs() >= _AS_GOOD_AS_INFINITE
    failed = infinite & ((long["score"] > 0) == (direction == "minimize"))
    if infinite.any():
        long = long.assign(score=_finite(long, infinite))
        warnings.append(
            f"The table has {counted(infinite.sum(), 'failed or infinite score')}. Each stands in "
            "as its problem's most extreme finite score, moved out by that problem's range, so "
            "trust ranks and wins more than means."
        )
    if unbeatable := (infinite & ~failed).sum():
        warnings.append(
            f"{counted(unbeatable, 'infinite score')} counted as the best possible. For a failed "
            f"run, write {'inf' if direction == 'minimize' else '-inf'}."
        )

    folds: dict[Hashable, Folds] = {}
    if "fold" in long and long["fold"].nunique() > 1:
        folds, lost = _folds(long, algorithms)
        scores = pd.DataFrame([each.scores.mean(axis=0) for each in folds.values()])
        scores = _rounded(scores).set_axis(algorithms, axis=1).set_axis(pd.Index(list(folds)))
        if lost:
            warnings.append(f"Left out {counted(lost, 'fold')} where some algorithm has no score.")
    else:
        scores = _means(long, ["problem"], algorithms).reindex(problems)
        scores = _without_sparse_problems(scores)
    if len(dropped := problems[~problems.isin(scores.index)]):
        warnings.append(
            f"Left out {counted(len(dropped), 'problem')} with missing scores: {joined(dropped)}."
        )
    if not folds:
        _check_problems(scores, len(dropped))
    failed &= long["problem"].isin(scores.index)
    return Prepared(
        scores=scores.rename_axis(index="problem", columns=None),
        folds=list(folds.values()),
        failures=failed.groupby(long["algorithm"], sort=False).sum().reindex(algorithms),
        has_infinities=bool(infinite.any()),
        repeats=bool(long.duplicated(["problem", "algorithm"]).any()),
        warnings=tuple(warnings),
    )


def _as_long(table: pd.DataFrame) -> pd.DataFrame:
    """The columns problem, algorithm and score, and those of run, seed and fold that it has."""
    algorithm_names(table, table.shape[1])
    levels = [name for name in table.index.names if name in (*_KEYS, "algorithm")]
    table = table.reset_index([name for name in levels if name not in table.columns] or [])
    keys = [key for key in _KEYS if key in table.columns]
    is_long = "algorithm" in table.columns and "score" in table.columns
    rest = table.drop(columns=keys + ["algorithm", "score"] * is_long)
    labels = {key: table[key].to_numpy() for key in keys}
    if "problem" not in labels:
        texts = [name for name in rest.columns if pd.api.types.is_string_dtype(rest[name])]
        if len(texts) == 1:
            labels["problem"] = rest.pop(texts[0]).to_numpy()
        elif table.index.name is None and table.index.nlevels == 1 and (keys or is_long):
            labels["problem"] = np.full(len(table), "all")
        else:
            labels["problem"] = table.index.to_flat_index().to_numpy()

    if is_long:
        scores = as_numbers(table["score"], "The column 'score'")
        long = pd.DataFrame({**labels, "algorithm": table["algorithm"].to_numpy(), "score": scores})
    else:
        long = pd.DataFrame({key: np.tile(each, rest.shape[1]) for key, each in labels.items()})
        long["algorithm"] = rest.columns.to_flat_index().to_numpy().repeat(len(rest))
        long["score"] = as_numbers(rest, "The table").T.ravel()
    for key in long.columns.drop("score"):
        if long[key].isna().any():
            raise ValueError(
                f"Some row has no {key}. If one is named NA, read it with keep_default_na=False."
            )
    return long


def _check_size(problems: int, algorithms: int) -> None:
    if algorithms < 2:
        raise ValueError(f"A comparison needs at least 2 algorithms with scores, got {algorithms}.")
    if problems * algorithms > _MAX_CELLS:
        raise ValueError(
            f"A comparison takes up to {_MAX_CELLS:,} cells, got {problems:,} problems by "
            f"{algorithms:,} algorithms. Keep the most promising algorithms only."
        )


def _check_problems(scores: pd.DataFrame, dropped: int) -> None:
    if len(scores) >= 2:
        return
    advice = (
        "The others have scores for one algorithm at most."
        if dropped
        else "Repeated runs of one problem are averaged. For an answer about that problem alone, "
        "make the runs the problems."
    )
    raise ValueError(f"A comparison needs at least 2 problems, got {len(scores)}. {advice}")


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


def _without_sparse_problems(scores: pd.DataFrame) -> pd.DataFrame:
    scores = scores.dropna(thresh=2)
    complete = scores.dropna()
    if len(complete) >= _MOSTLY_COMPLETE * len(scores):
        return complete
    if len(strangers := scores.columns[scores.count() == 0]):
        raise ValueError(
            f"No other algorithm has a score on any problem of {joined(strangers)}. "
            "Run all on the same problems, under the same names."
        )
    return scores


def _folds(long: pd.DataFrame, algorithms: pd.Index) -> tuple[dict[Hashable, Folds], int]:
    """Each problem's complete folds, and the number of incomplete ones."""
    keys = [key for key in _KEYS if key in long]
    table = _means(long, keys, algorithms)
    folds = {}
    for problem, rows in table.groupby(level="problem", sort=False):
        count = int(rows.groupby(level=keys[:-1]).size().max())
        if count < 2:
            raise ValueError(
                f"Problem '{problem}' has only one fold in each run, and cross-validation needs "
                "at least 2. If these are independent runs, remove the fold column."
            )
        if len(complete := rows.dropna()) >= 2:
            folds[problem] = Folds(complete.to_numpy(), count)
    if not folds:
        raise ValueError(
            "No problem has 2 folds with a score from every algorithm. "
            "All algorithms must be run on the same folds, under the same run and fold names."
        )
    return folds, len(table) - sum(len(each.scores) for each in folds.values())
