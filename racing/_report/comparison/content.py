"""The headings and tables that every readable format shows, as plain strings."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from stats import Comparison

NOTHING = "–"
_CONVINCING_WINS = 10
_MEANING_OF_BETTER = {
    "correlated-t": "has the better mean",
    "poisson": "is better on most of these problems",
}


@dataclass(frozen=True, kw_only=True)
class Table:
    """The first `names` columns hold users' names. The `marked` rows deserve the eye."""

    title: str
    header: list[str]
    rows: list[list[str]]
    names: int = 1
    marked: frozenset[int] = frozenset()
    note: str = ""


def one_line(text: object) -> str:
    """Text without line breaks, or characters that would steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in str(text))


def title(source: str) -> str:
    return f"Comparison of {one_line(source)}"


def subtitle(comparison: Comparison) -> str:
    n, k = comparison.scores.shape
    side = "lower" if comparison.direction == "minimize" else "higher"
    problems = "1 problem" if n == 1 else f"{n:,} problems"
    return f"{k:,} algorithms on {problems}; {side} is better; alpha = {comparison.alpha:g}"


def tables(comparison: Comparison, *, most_pairs: float = math.inf) -> list[Table]:
    """Past `most_pairs`, only the pairs that hold the best algorithm are listed."""
    found = [standings(comparison), pairs(comparison, most_pairs), overall_tests(comparison)]
    return [table for table in found if table.rows]


def standings(comparison: Comparison) -> Table:
    frame = comparison.algorithms
    score = _same_decimals([*frame["mean"], *frame["median"]])
    columns = {
        "Algorithm": frame.index.map(one_line),
        "Mean rank": frame["mean_rank"].map("{:.2f}".format),
        "Mean": frame["mean"].map(score),
        "Median": frame["median"].map(score),
    }
    if comparison.scores.isna().any(axis=None):
        columns["Problems"] = frame["problems"].map(str)
    if frame["failures"].any():
        columns["Failures"] = frame["failures"].map(str)
    return Table(
        title="Standings",
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        marked=frozenset([frame.index.get_loc(comparison.best)]),
    )


def pairs(comparison: Comparison, most: float = math.inf) -> Table:
    frame = comparison.pairs
    heading = "All pairs" if comparison.control is None else "Against the control"
    if len(frame) > most and comparison.control is None:
        heading = f"Against the best, of {len(frame):,} pairs in all"
        frame = frame[(frame["a"] == comparison.best) | (frame["b"] == comparison.best)]
    interval = f"{100 * (1 - comparison.alpha):g}% interval"
    header = ["First", "Second", "Better", "W/T/L", "Median", "Mean", interval]
    header += ["Belief", "p", "Adj. p"]
    rows = [_pair_row(comparison, pair) for pair in frame.itertuples()]
    width = len(header) - (len(comparison.pairs) == 1)
    unit = "folds" if comparison.method == "correlated-t" else "problems"
    meaning = _MEANING_OF_BETTER.get(comparison.method, "wins more often than it loses")
    return Table(
        title=heading,
        header=header[:width],
        rows=[row[:width] for row in rows],
        names=2,
        marked=frozenset(index for index, row in enumerate(rows) if row[2] != NOTHING),
        note=f"Better follows the {comparison.test}; a dash means that no difference was shown. "
        f"W/T/L counts the {unit} that the first wins, ties and loses. Median and mean are of the "
        "first's score less the second's, and the interval is the mean's, unadjusted. "
        f"Belief is the posterior probability that the first {meaning}.",
    )


def _pair_row(comparison: Comparison, pair: Any) -> list[str]:
    return [
        one_line(pair.a),
        one_line(pair.b),
        NOTHING if pair.better is None else "first" if pair.better == pair.a else "second",
        f"{pair.wins}/{pair.ties}/{pair.losses}",
        _number(pair.median_difference),
        _number(pair.mean_difference),
        NOTHING if math.isnan(pair.low) else f"{_number(pair.low)} to {_number(pair.high)}",
        belief(comparison, pair, pair.probability),
        _p_value(pair.p_value),
        _p_value(pair.adjusted_p_value),
    ]


def overall_tests(comparison: Comparison) -> Table:
    omnibus = [(name, "All are alike", test) for name, test in comparison.omnibus.items()]
    checks = [
        (name, "Equal variances" if name == "Levene" else "Normal residuals", check)
        for name, check in comparison.checks.items()
    ]
    found: list[tuple[str, str, Any]] = [*omnibus, *checks]
    return Table(
        title="Tests of the whole table",
        header=["Test", "Hypothesis", "Statistic", "df", "p"],
        rows=[
            [
                name,
                hypothesis,
                _number(test.statistic, digits=4),
                ", ".join(f"{round(df, 1):g}" for df in getattr(test, "df", ())) or NOTHING,
                _p_value(test.p_value),
            ]
            for name, hypothesis, test in found
        ],
        names=2,
    )


def belief(comparison: Comparison, pair: Any, value: float) -> str:
    """A posterior probability for this pair, never rounded to certainty.

    Until each side has won once, the sign test's is 0 or 1, which a few wins do not justify.
    """
    is_one_sided = min(pair.wins, pair.losses) == 0 and pair.wins + pair.losses < _CONVINCING_WINS
    if is_one_sided and comparison.by_problem is None:
        return NOTHING
    return ">0.999" if value > 0.999 else "<0.001" if value < 0.001 else f"{value:.3f}"


def _p_value(value: float) -> str:
    return "<1e-300" if value < 1e-300 else f"{value:.1e}" if value < 1e-4 else f"{value:.4f}"


def _number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return NOTHING
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e7 else f"{value + 0.0:.{digits}g}"


def _same_decimals(values: Iterable[float]) -> Callable[[float], str]:
    """A format under which a column lines up and its values can be told apart."""
    sizes = sorted({abs(value) for value in values} - {0}) or [1.0]
    detail = min(sizes[0] / 10, sizes[-1] - sizes[0] or math.inf)
    decimals = max(2 - math.floor(math.log10(max(detail, sizes[-1] * 1e-12, 1e-300))), 0)
    return "{:.6g}".format if decimals > 7 or sizes[-1] >= 1e12 else f"{{:.{decimals}f}}".format
