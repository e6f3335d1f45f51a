"""The methods that rank all algorithms together."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from stats._adjust import Adjustment, adjust
from stats._compare.question import Analysis, Question, Ranking
from stats._compare.result import Method
from stats._critical import critical_difference
from stats._families import bonferroni_dunn, nemenyi
from stats._omnibus import OmnibusResult, aligned_ranks, friedman, iman_davenport, quade
from stats._posthoc import PairTest, pair_tests


class _PostHoc(NamedTuple):
    test: PairTest
    ranking: Ranking
    title: str


POST_HOC: dict[Method, _PostHoc] = {
    "friedman": _PostHoc("friedman", "friedman", "z test on mean ranks"),
    "conover": _PostHoc("conover", "friedman", "Conover's t test on mean ranks"),
    "exact": _PostHoc("exact", "friedman", "exact test of rank sums"),
    "aligned": _PostHoc("aligned", "aligned", "z test on aligned ranks"),
    "aligned-published": _PostHoc("aligned-published", "aligned", "z test on aligned ranks"),
    "quade": _PostHoc("quade", "quade", "z test on Quade's ranks"),
    "quade-t": _PostHoc("quade-t", "quade", "t test on Quade's ranks"),
    "quade-published": _PostHoc("quade-published", "quade", "z test on Quade's ranks"),
}
_RANKINGS = {
    "aligned": "Mean ranks are aligned ranks: all scores are ranked together, less their "
    "problem's mean. Scores must be comparable across problems.",
    "quade": "Mean ranks are Quade's, which give more weight to a problem whose scores range "
    "widely. Scores must be comparable across problems.",
}
# These hold each p-value to alpha over a multiplier, so one gap in mean ranks decides all pairs.
_WITH_ONE_LEVEL = ("none", "bonferroni", "holm", "shaffer")


def post_hoc(method: Method, question: Question) -> Analysis:
    test, ranking, title = POST_HOC[method]
    scores, pairs = question.table.scores, question.pairs
    tests = question.adjusted(*pair_tests(scores.to_numpy(), pairs.a, pairs.b, test, "two-sided"))
    omnibus = {} if question.table.has_gaps else rank_omnibus(scores, ranking)
    reasons = [f"The {name} test asks whether all are alike." for name in list(omnibus)[:1]]
    reasons += [f"Each pair gets the {title}.", *question.adjustment_reasons()]
    reasons += [_RANKINGS[ranking]] if ranking in _RANKINGS else []
    miscalibrated = (
        "The standard error that García et al. (2010) publish for these ranks does not hold its "
        f'level. The method "{ranking}" corrects it.'
    )
    analysis = Analysis(
        method=method,
        test=title + question.suffix(),
        tests=tests,
        reasons=reasons,
        warnings=[miscalibrated] if method.endswith("-published") else [],
        ranking=ranking,
        pools_ranks=True,
        omnibus=omnibus,
    )
    has_one_gap = method == "friedman" and question.adjustment in _WITH_ONE_LEVEL
    return _with_critical_difference(analysis, question) if has_one_gap else analysis


def single_step(method: Method, question: Question) -> Analysis:
    """Nemenyi's test of all pairs, or the Bonferroni-Dunn test with a control."""
    scores, control = question.table.scores, question.control
    name, difference = _single_step(question)
    return Analysis(
        method=method,
        test=f"{name} test on mean ranks",
        tests=nemenyi(scores) if control is None else bonferroni_dunn(scores, control),
        reasons=[
            "The Friedman test asks whether all are alike.",
            question.family_reason(f"The {name} test"),
            f"That puts the critical difference of mean ranks at {difference:.3g}.",
        ],
        pools_ranks=True,
        omnibus=rank_omnibus(scores),
        critical_difference=difference,
    )


def rank_omnibus(scores: pd.DataFrame, ranking: Ranking = "friedman") -> dict[str, OmnibusResult]:
    if ranking == "aligned":
        return {"Friedman aligned-ranks": aligned_ranks(scores)}
    if ranking == "quade":
        return {"Quade": quade(scores)}
    return {"Friedman": friedman(scores), "Iman-Davenport": iman_davenport(scores)}


def _single_step(question: Question) -> tuple[str, float]:
    n, k = question.table.scores.shape
    if question.control is None:
        return "Nemenyi", critical_difference(k, n, alpha=question.alpha)
    return "Bonferroni-Dunn", critical_difference(
        k, n, test="bonferroni-dunn", alpha=question.alpha
    )


def _with_critical_difference(analysis: Analysis, question: Question) -> Analysis:
    n, k = question.table.scores.shape
    level = _last_level(analysis.tests, question.adjustment, question.alpha)
    difference = -float(special.ndtri(level / 2)) * math.sqrt(k * (k + 1) / (6 * n))
    name, classic = _single_step(question)
    reason = (
        f"That puts the critical difference of mean ranks at {difference:.3g} "
        f"({name}'s single-step value is {classic:.3g})."
    )
    return replace(analysis, reasons=[*analysis.reasons, reason], critical_difference=difference)


def _last_level(tests: pd.DataFrame, adjustment: Adjustment, alpha: float) -> float:
    """The level at which a step-down procedure stopped: it rejected just the p-values up to it."""
    rejected = min(int((tests["adjusted_p_value"] <= alpha).sum()), len(tests) - 1)
    tiny = 2.0**-40
    probe = np.where(np.arange(len(tests)) < rejected, 0.0, tiny)
    return alpha * tiny / float(adjust(probe, adjustment)[rejected])
