"""Page's test of convergence on the checkpoints of a table (Derrac et al. 2014)."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from stats._compare.long import run_numbers
from stats._compare.question import Question
from stats._compare.result import Comparison, Convergence
from stats._compare.words import best_first, counted, joined, p_text
from stats._input import Floats, as_costs
from stats._ranks import mean_ranks
from stats._trend import page_convergence

_MOST_CHECKPOINTS = 100
# Pairs times problems times checkpoints. This many take a few seconds.
_MOST_DIFFERENCES = 20_000_000


class NoCurvesError(ValueError):
    """Page's test cannot be run on this table."""


def page(long: pd.DataFrame, question: Question) -> Convergence:
    if "checkpoint" not in long:
        raise NoCurvesError(
            "Page's test needs the scores at several points of each run, in a column 'checkpoint'."
        )
    costs, points = _curves(long, question.table.scores.columns)
    costs = as_costs(costs, question.direction)
    costs[np.isnan(costs)] = np.inf  # the mean of both infinities, of which one is a failure
    pairs = question.pairs
    if (size := len(pairs.a) * costs[0].size) > _MOST_DIFFERENCES:
        raise NoCurvesError(
            f"Page's test takes up to {_MOST_DIFFERENCES:,} pairs times problems times "
            f"checkpoints, got {size:,}. Name a control."
        )
    rows = []
    for a, b in zip(costs[pairs.a], costs[pairs.b], strict=True):
        gain, loss = page_convergence(a, b), page_convergence(b, a)
        ahead = ((a < b).mean() + (a <= b).mean()) / 2
        rows.append(((gain.z - loss.z) / 2, min(2 * gain.p_value, 2 * loss.p_value, 1), ahead))
    z, p_values, shares = np.array(rows).T
    tests = question.adjusted(z, p_values)
    gainers = np.where(z > 0, pairs.a, pairs.b)
    shown = tests["adjusted_p_value"] <= question.alpha
    gains = [pairs.names[i] if sure else None for i, sure in zip(gainers, shown, strict=True)]
    ranks = [mean_ranks(at_point) for at_point in costs.T]
    return Convergence(
        pairs=pairs.frame(gains=pd.Series(gains, dtype=object), ahead=shares).join(tests),
        mean_ranks=pd.DataFrame(ranks, points, question.table.scores.columns),
    )


def with_convergence(result: Comparison, found: Convergence, question: Question) -> Comparison:
    reason = (
        "Each run's last checkpoint is its score. Page's test asks whether one algorithm's lead "
        f"grows over {len(found.mean_ranks)} checkpoints, two-sided{question.suffix()}."
    )
    sentences = _sentences(result, found)
    return replace(
        result,
        answer=(*sentences,) if result.method == "page" else (*result.answer, *sentences),
        reasons=(*result.reasons, reason),
        convergence=found,
    )


def _curves(long: pd.DataFrame, algorithms: pd.Index) -> tuple[Floats, pd.Index]:
    """The mean over runs by algorithm, problem and checkpoint, and the checkpoints' names.

    A run keeps its last score until it has a new one, so runs may end early or log at other times.
    """
    long = long.dropna(subset="score")
    long = long[
        long.groupby("problem", sort=False)["algorithm"].transform("nunique") == len(algorithms)
    ]
    logged = pd.DataFrame(
        {
            "run": run_numbers(long),
            "problem": pd.factorize(long["problem"])[0],
            "algorithm": algorithms.get_indexer(long["algorithm"]),
            "checkpoint": long["checkpoint"],
            "score": long["score"],
        }
    )
    logged = logged.groupby(["run", "problem", "algorithm", "checkpoint"], as_index=False).mean()
    runs = logged.groupby(["run", "problem", "algorithm"], as_index=False)["checkpoint"].min()
    grid = _grid(logged, starts=runs.groupby("problem")["checkpoint"].max())
    wanted = runs.drop(columns="checkpoint").merge(grid, on="problem")
    known = logged[["run", "checkpoint", "score"]]
    filled = pd.merge_asof(
        *(each.sort_values("checkpoint") for each in (wanted, known)), on="checkpoint", by="run"
    )
    cells = filled.groupby(["algorithm", "problem", "place"]).ngroup().to_numpy()
    means = np.bincount(cells, filled["score"]) / np.bincount(cells)
    points = grid.pivot(index="problem", columns="place", values="checkpoint").drop_duplicates()
    names = pd.Index(points.iloc[0], name="checkpoint")
    if len(points) > 1:  # each problem has a budget of its own
        names = pd.RangeIndex(1, len(names) + 1, name="checkpoint number")
    return means.reshape(len(algorithms), -1, len(names)), names


def _grid(logged: pd.DataFrame, starts: pd.Series) -> pd.DataFrame:
    """The same number of checkpoints for each problem, from the first that all its runs have."""
    points = logged[["problem", "checkpoint"]].drop_duplicates()
    points = points[points["checkpoint"] >= points["problem"].map(starts)]
    points = points[points.duplicated("problem", keep=False)].sort_values(["problem", "checkpoint"])
    counts = points.groupby("problem").size().to_numpy()
    if len(counts) < 2:
        raise NoCurvesError(
            "Page's test needs at least 2 problems on which every algorithm has 2 checkpoints, "
            f"got {len(counts)}."
        )
    size = min(counts.min(), _MOST_CHECKPOINTS)
    steps = np.rint(np.outer(counts - 1, np.linspace(0, 1, size))).astype(int)
    chosen = points.iloc[((counts.cumsum() - counts)[:, None] + steps).ravel()]
    return chosen.assign(place=np.tile(np.arange(size), len(counts)))


def _sentences(result: Comparison, found: Convergence) -> list[str]:
    """An algorithm that is mostly behind may gain only because the other has nothing left to."""
    places = {name: place for place, name in enumerate(best_first(result))}
    faster: list[tuple[Hashable, Hashable, float]] = []
    catching_up = faster.copy()
    shown = found.pairs.dropna(subset="gains").itertuples()
    for pair in sorted(shown, key=lambda pair: sorted((places[pair.a], places[pair.b]))):
        other, ahead = (pair.b, pair.ahead) if pair.gains == pair.a else (pair.a, 1 - pair.ahead)
        (faster if ahead >= 0.5 else catching_up).append((pair.gains, other, pair.adjusted_p_value))
    if not faster and not catching_up:
        return ["Page's test shows no difference in convergence."]
    sentences = []
    if faster:
        name, other, p_value = faster[0]
        others = [rival for gainer, rival, _ in faster if gainer == name]
        evidence = f", {p_text(p_value)}" if len(others) == 1 else ""
        sentences.append(f"{name} converges faster than {joined(others)} (Page's test{evidence}).")
    if catching_up:
        name, other, p_value = catching_up[0]
        sentences.append(
            f"{name} gains on {other} as the runs go on (Page's test, {p_text(p_value)}), but is "
            "behind it at most checkpoints."
        )
    if len(found.pairs) > 1:
        count = len(faster) + len(catching_up)
        sentences.append(
            f"That test finds a trend in {count:,} of {counted(len(found.pairs), 'pair')}."
        )
    return sentences
