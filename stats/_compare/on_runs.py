"""Independent runs on one problem. No run of one algorithm pairs with a run of another."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from stats._compare.effects import EFFECTS
from stats._compare.question import Analysis, Question
from stats._compare.result import Method
from stats._compare.table import Prepared
from stats._input import Direction, Floats
from stats._mann_whitney import mann_whitney_rows
from stats._omnibus import OmnibusResult
from stats._tails import binary_scale, student_interval
from stats._unpaired import unpaired_rows


class _Test(NamedTuple):
    rows: Callable[[Floats, Floats], tuple[Floats, Floats]]
    title: str


UNPAIRED = {
    "unpaired": _Test(unpaired_rows, "Brunner-Munzel and Mann-Whitney tests"),
    "mann-whitney": _Test(mann_whitney_rows, "Mann-Whitney test"),
}


def unpaired_test(method: Method) -> _Test:
    """The test of two algorithms' runs on a problem, which a method across problems needs too."""
    return UNPAIRED.get(method, UNPAIRED["unpaired"])


def unpaired(method: Method, question: Question) -> Analysis:
    test, title = UNPAIRED[method]
    samples, pairs = _samples(question.table), question.pairs
    tested = [
        np.concatenate(test(samples[a][None, :], samples[b][None, :]))
        for a, b in zip(pairs.a, pairs.b, strict=True)
    ]
    fewest, most = min(map(len, samples)), max(map(len, samples))
    runs = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    least_p = 2 / math.comb(sum(sorted(map(len, samples))[-2:]), most) if most < 100 else 0
    hopeless = f"With only {runs} runs, no scores at all could have shown a difference. Add more."
    spreads = "It assumes that the algorithms are equally noisy."
    if method == "unpaired":
        spreads = (
            "A difference must pass Mann and Whitney's test and Brunner and Munzel's, "
            "so the algorithms need not be equally noisy."
        )
    return Analysis(
        method=method,
        test=title + question.suffix(),
        tests=question.adjusted(*np.array(tested).T),
        reasons=[
            f"The table holds {runs} runs of each algorithm on one problem, so the answer holds "
            "for this problem only.",
            "The test takes the runs to be independent, and sets each run of one algorithm "
            f"against each run of the other. {spreads} If runs with the same name share their "
            'randomness, the method "wilcoxon" pairs them and has more power.',
            *question.adjustment_reasons(),
        ],
        warnings=[hopeless] if least_p > question.alpha else [],
        omnibus=_kruskal_wallis(samples),
    )


def standings(table: Prepared, direction: Direction) -> pd.DataFrame:
    """The mean rank is that of a run among one run of each rival, all drawn at random."""
    samples = _samples(table)
    tallies = [[_tally(own, other, direction) for other in samples] for own in samples]
    wins, ties, losses = np.array(tallies).transpose(2, 0, 1)
    return pd.DataFrame(
        {
            "mean_rank": 0.5 + ((losses + ties / 2) / (wins + ties + losses)).sum(axis=1),
            "mean": table.scores.iloc[0].mask(np.isinf(table.measured.iloc[0])),
            "median": list(map(_median, samples)),
            "problems": 1,
            "failures": table.failures,
        },
        index=table.scores.columns,
    ).rename_axis("algorithm")


def effect_sizes(question: Question) -> pd.DataFrame:
    samples, pairs = _samples(question.table), question.pairs
    rows = [
        (
            *_tally(samples[a], samples[b], question.direction),
            _median(samples[a]) - _median(samples[b]),
            *_welch(samples[a], samples[b], question.alpha),
            math.nan,
        )
        for a, b in zip(pairs.a, pairs.b, strict=True)
    ]
    return pd.DataFrame(rows, columns=EFFECTS)


def _samples(table: Prepared) -> list[Floats]:
    places = table.scores.columns.get_indexer(table.runs["algorithm"])
    return [np.sort(runs.to_numpy()) for _, runs in table.runs["score"].groupby(places)]


def _tally(a: Floats, b: Floats, direction: Direction) -> tuple[int, int, int]:
    """The wins, ties and losses of a over all pairings of two sorted samples."""
    higher, not_lower = (int(b.searchsorted(a, side).sum()) for side in ("left", "right"))
    lower = len(a) * len(b) - not_lower
    wins, losses = (lower, higher) if direction == "minimize" else (higher, lower)
    return wins, not_lower - higher, losses


def _median(sample: Floats) -> float:
    middle = sample[[(len(sample) - 1) // 2, len(sample) // 2]]
    return float(middle.mean()) if np.isfinite(middle).all() else math.nan


def _welch(a: Floats, b: Floats, alpha: float) -> tuple[float, float, float]:
    """The difference of the means, and the interval of Welch (1947) for unequal variances."""
    if np.isinf(a).any() or np.isinf(b).any():
        return math.nan, math.nan, math.nan
    difference = float(a.mean() - b.mean())
    sizes = np.array([len(a), len(b)])
    if sizes.min() < 2:
        return difference, math.nan, math.nan
    scale = float(binary_scale(np.append(a, b)))
    variances = np.array([(each / scale).var(ddof=1) for each in (a, b)]) / sizes
    total = variances.sum()
    df = 1 / ((variances / total) ** 2 / (sizes - 1)).sum() if total else 1
    return difference, *student_interval(difference, math.sqrt(total) * scale, df, 1 - alpha)


def _kruskal_wallis(samples: list[Floats]) -> dict[str, OmnibusResult]:
    from scipy.stats import kruskal

    if len(samples) < 3 or len(np.unique(np.concatenate(samples))) == 1:
        return {}
    statistic, p_value = map(float, kruskal(*samples))
    return {"Kruskal-Wallis": OmnibusResult(statistic, p_value, (len(samples) - 1,))}
