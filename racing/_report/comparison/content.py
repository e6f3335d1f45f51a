"""The headings and tables that every readable format shows, as plain strings."""

import math
from typing import Any

import pandas as pd

from racing._report.comparison import kinds, procedures
from racing._report.comparison.cells import (
    NOTHING,
    cells_of_test,
    chance,
    number,
    one_line,
    p_value,
    same_decimals,
)
from racing._report.comparison.table import Table
from stats import Comparison

_CONVINCING_WINS = 10
_MEANING_OF_BETTER = {
    "correlated-t": "has the better mean",
    "poisson": "is better on most of these problems",
}


def title(source: str) -> str:
    return f"Comparison of {one_line(source)}"


def subtitle(comparison: Comparison) -> str:
    n, k = comparison.scores.shape
    side = "lower" if comparison.direction == "minimize" else "higher"
    problems = "1 problem" if n == 1 or comparison.unit == "run" else f"{n:,} problems"
    return f"{k:,} algorithms on {problems}; {side} is better; alpha = {comparison.alpha:g}"


def tables(comparison: Comparison, *, most_rows: float = math.inf) -> list[Table]:
    """Past `most_rows`, only the best algorithm's pairs and the totals of repeats are listed."""
    found = [
        kinds.solvers(comparison),
        standings(comparison),
        kinds.repeats(comparison, most_rows),
        pairs(comparison, most_rows),
        margins(comparison, most_rows),
        convergence(comparison, most_rows),
        overall_tests(comparison),
        *procedures.tables(comparison),
    ]
    return [table for table in found if table and table.rows]


def standings(comparison: Comparison) -> Table:
    frame = comparison.algorithms
    score = same_decimals([*frame["mean"], *frame["median"]])
    columns = {
        "Algorithm": frame.index.map(one_line),
        "Mean rank": frame["mean_rank"].map("{:.2f}".format),
        "Mean": frame["mean"].map(score),
        "Median": frame["median"].map(score),
    }
    if comparison.scores.isna().any(axis=None):
        columns[f"{comparison.unit.title()}s"] = frame["problems"].map(str)
    if frame["failures"].any() and not comparison.solvers:
        columns["Failures"] = frame["failures"].map(str)
    return Table.of(
        columns,
        title="Standings by PAR10" if comparison.solvers else "Standings",
        marked=frozenset([frame.index.get_loc(comparison.best)]),
    )


def pairs(comparison: Comparison, most: float = math.inf) -> Table | None:
    if comparison.method == "page":
        return None
    frame, scope = _listed(comparison, comparison.pairs, most)
    intervals = zip(frame["low"].map(number), frame["high"].map(number), strict=True)
    columns = {
        **_names(frame),
        "Better": _sides(frame, "better"),
        "W/T/L": [f"{pair.wins}/{pair.ties}/{pair.losses}" for pair in frame.itertuples()],
        "Median": frame["median_difference"].map(number),
        "Mean": frame["mean_difference"].map(number),
        f"{100 * (1 - comparison.alpha):g}% interval": [
            NOTHING if low == NOTHING else f"{low} to {high}" for low, high in intervals
        ],
    }
    note = (
        f"Better follows the {comparison.test}; a dash means that no difference was shown. "
        f"W/T/L counts the {comparison.unit}s that the first wins, ties and loses. Median and mean "
        "are of the first's score less the second's, and the interval is the mean's, unadjusted."
    )
    if frame["probability"].notna().any():
        columns["Belief"] = [belief(comparison, p, p.probability) for p in frame.itertuples()]
        meaning = _MEANING_OF_BETTER.get(comparison.method, "wins more often than it loses")
        note += f" Belief is the posterior probability that the first {meaning}."
    return Table.of(
        columns | _p_values(comparison, frame),
        title=scope.capitalize(),
        names=2,
        marked=_decided(frame, "better"),
        note=note,
    )


def margins(comparison: Comparison, most: float = math.inf) -> Table | None:
    if comparison.margin is None:
        return None
    frame, scope = _listed(comparison, comparison.pairs.dropna(subset="probability_better"), most)
    outcomes = ("better", "equivalent", "worse")
    return Table.of(
        _names(frame) | {x.title(): frame[f"probability_{x}"].map(chance) for x in outcomes},
        title=f"With a margin of {comparison.margin}: {scope}",
        names=2,
        note="The posterior probabilities that the first is better than the second by more than "
        "the margin, equivalent to it, and worse. Each pair stands alone.",
    )


def convergence(comparison: Comparison, most: float = math.inf) -> Table | None:
    if comparison.convergence is None:
        return None
    frame, scope = _listed(comparison, comparison.convergence.pairs, most)
    columns = {
        **_names(frame),
        "Gains": _sides(frame, "gains"),
        "Ahead": frame["ahead"].map("{:.0%}".format),
        "z": frame["statistic"].map(number),
    }
    return Table.of(
        columns | _p_values(comparison, frame),
        title=f"Convergence: {scope}",
        names=2,
        marked=_decided(frame, "gains"),
        note="Page's test shows which of the two gains on the other as the runs go on. Ahead is "
        "the share of checkpoints at which the first has the better mean. One that is mostly "
        "behind may gain only because the other has already converged.",
    )


def overall_tests(comparison: Comparison) -> Table:
    rows = [
        [name, "All are alike", *cells_of_test(test)] for name, test in comparison.omnibus.items()
    ]
    rows += [
        [name, "Equal variances" if name == "Levene" else "Normal residuals", *cells_of_test(check)]
        for name, check in comparison.checks.items()
    ]
    header = ["Test", "Hypothesis", "Statistic", "df", "p"]
    return Table(title="Tests of the whole table", header=header, rows=rows, names=2)


def belief(comparison: Comparison, pair: Any, value: float) -> str:
    """A posterior probability for this pair, never rounded to certainty.

    Until each side has won once, the sign test's is 0 or 1, which a few wins do not justify.
    """
    is_one_sided = min(pair.wins, pair.losses) == 0 and pair.wins + pair.losses < _CONVINCING_WINS
    if is_one_sided and comparison.by_problem is None:
        return NOTHING
    return chance(value)


def _listed(comparison: Comparison, frame: pd.DataFrame, most: float) -> tuple[pd.DataFrame, str]:
    """The pairs to list, and which these are."""
    if comparison.control is not None:
        return frame, "against the control"
    if len(comparison.pairs) <= most and len(frame) == len(comparison.pairs):
        return frame, "all pairs"
    has_best = (frame["a"] == comparison.best) | (frame["b"] == comparison.best)
    return frame[has_best], f"against the best, of {len(comparison.pairs):,} pairs in all"


def _names(frame: pd.DataFrame) -> dict[str, Any]:
    return {"First": frame["a"].map(one_line), "Second": frame["b"].map(one_line)}


def _sides(frame: pd.DataFrame, winner: str) -> list[str]:
    found = zip(frame[winner], frame["a"], strict=True)
    return [NOTHING if name is None else "first" if name == a else "second" for name, a in found]


def _decided(frame: pd.DataFrame, winner: str) -> frozenset[int]:
    return frozenset(row for row, name in enumerate(frame[winner]) if name is not None)


def _p_values(comparison: Comparison, frame: pd.DataFrame) -> dict[str, Any]:
    if frame["p_value"].isna().all():
        return {}
    adjusted = {"Adj. p": frame["adjusted_p_value"].map(p_value)}
    return {"p": frame["p_value"].map(p_value)} | (adjusted if len(comparison.pairs) > 1 else {})
