"""The methods that look at two algorithms at a time, and those that compare means."""

import numpy as np
import pandas as pd

from stats._compare.on_ranks import rank_omnibus
from stats._compare.question import Analysis, Question
from stats._compare.result import Method
from stats._families import dunnett, tukey
from stats._input import Floats, Integers
from stats._multiple_sign import multiple_sign_test
from stats._omnibus import OmnibusResult, repeated_measures_anova
from stats._posthoc import PairTest, pair_tests
from stats._wilcoxon import westfall_young_p

PAIRED: dict[Method, tuple[PairTest, str]] = {
    "wilcoxon": ("wilcoxon", "Wilcoxon signed-rank test"),
    "pairwise-wilcoxon": ("wilcoxon", "Wilcoxon signed-rank test"),
    "paired-t": ("t", "paired t-test"),
    "sign": ("sign", "sign test"),
}


def paired(method: Method, question: Question) -> Analysis:
    test, title = PAIRED[method]
    table, pairs = question.table, question.pairs
    n, k = table.scores.shape
    reason = f"The {title} compares {'the two' if k == 2 else 'each pair'}, two-sided."
    if table.has_gaps:
        reason = (
            f"{n - len(table.scores.dropna()):,} of {n:,} {table.unit}s lack some algorithm's "
            f"score, so the {title} compares each pair on the {table.unit}s it shares, and mean "
            "ranks are worked out from those head-to-head results."
        )
        title += f" on shared {table.unit}s"
    return Analysis(
        method=method,
        test=title + question.suffix(),
        tests=question.adjusted(*on_shared_rows(table.scores.to_numpy(), pairs.a, pairs.b, test)),
        reasons=[reason, *question.adjustment_reasons()],
        ranked_by="mean" if test == "t" and not table.has_gaps else "mean_rank",
        omnibus={} if k == 2 or table.has_gaps else _omnibus(table.scores, on_means=test == "t"),
    )


def westfall_young(question: Question) -> Analysis:
    scores, pairs = question.table.scores, question.pairs
    z, p_values = pair_tests(scores.to_numpy(), pairs.a, pairs.b, "wilcoxon", "two-sided")
    adjusted = westfall_young_p(scores.to_numpy(), pairs.a, pairs.b)
    return Analysis(
        method="westfall-young",
        test="Wilcoxon signed-rank test, Westfall and Young's adjustment",
        tests=pd.DataFrame({"p_value": p_values, "adjusted_p_value": adjusted, "statistic": z}),
        reasons=[
            "The Wilcoxon signed-rank test compares each pair, two-sided.",
            question.family_reason("Westfall and Young's adjustment"),
        ],
        omnibus=rank_omnibus(scores),
    )


def on_shared_rows(
    values: Floats, a: Integers, b: Integers, test: PairTest
) -> tuple[Floats, Floats]:
    """The statistic and p-value of each pair of columns, where both have a score."""
    if not np.isnan(values).any():
        return pair_tests(values, a, b, test, "two-sided")
    statistics, p_values = np.zeros(len(a)), np.ones(len(a))
    for row, pair in enumerate(zip(a, b, strict=True)):
        both = values[:, pair]
        both = both[~np.isnan(both).any(axis=1)]
        if len(both) > (test == "t"):
            tested = pair_tests(both, np.array([0]), np.array([1]), test, "two-sided")
            statistics[row], p_values[row] = np.concatenate(tested)
    return statistics, p_values


def multiple_sign(question: Question) -> Analysis:
    return Analysis(
        method="multiple-sign",
        test="multiple sign test",
        tests=multiple_sign_test(question.table.scores, question.control),
        reasons=[question.family_reason("The multiple sign test")],
    )


def anova(method: Method, question: Question) -> Analysis:
    scores, alpha = question.table.scores, question.alpha
    if question.control is None:
        name, tests = "Tukey's test", tukey(scores, alpha=alpha)
    else:
        name, tests = "Dunnett's test", dunnett(scores, question.control, alpha=alpha)
    return Analysis(
        method=method,
        test=f"{name} with {question.table.unit}s as blocks",
        tests=tests,
        reasons=[
            "Repeated-measures ANOVA, with Greenhouse and Geisser's correction, asks whether all "
            "are alike.",
            question.family_reason(name),
        ],
        ranked_by="mean",
        omnibus=_omnibus(scores, on_means=True),
        critical_difference=float(tests["high"][0] - tests["low"][0]) / 2,
    )


def _omnibus(scores: pd.DataFrame, *, on_means: bool) -> dict[str, OmnibusResult]:
    if not on_means:
        return rank_omnibus(scores)
    anova = repeated_measures_anova(scores, sphericity_correction=True)
    return {"Repeated-measures ANOVA": anova} | rank_omnibus(scores)
