"""Choosing the tests that fit a table, running them, and saying why."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from stats._adjust import Adjustment, adjust
from stats._checks import CheckResult
from stats._compare.assumptions import objection_to_means, residuals_of, run_checks
from stats._compare.effects import across_problems
from stats._compare.result import Method
from stats._compare.table import Prepared
from stats._compare.words import counted, p_text
from stats._critical import critical_difference
from stats._cross_validation import correlated_t
from stats._families import Pairs, against_control, all_pairs, dunnett, tukey
from stats._input import Floats
from stats._omnibus import OmnibusResult, friedman, iman_davenport, repeated_measures_anova
from stats._posthoc import pair_tests

_MAX_CORRELATED_TESTS = 100_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    table: Prepared
    pairs: Pairs
    control: Hashable | None
    alpha: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """`tests` has a row for each pair, and a statistic that is positive where a scores higher."""

    method: Method
    test: str
    tests: pd.DataFrame
    reasons: list[str]
    ranked_by: Literal["mean_rank", "mean"] = "mean_rank"
    omnibus: dict[str, OmnibusResult] = field(default_factory=dict)
    critical_difference: float | None = None
    checks: dict[str, CheckResult] = field(default_factory=dict)
    residuals: Floats | None = None
    by_problem: pd.DataFrame | None = None


def analyse(question: Question) -> Analysis:
    table = question.table
    n, k = table.scores.shape
    if table.folds:
        return _correlated_t(question) if n == 1 else _poisson(question)
    if table.scores.isna().any(axis=None):
        return _pairwise_wilcoxon(question)

    residuals = residuals_of(table)
    checks = run_checks(residuals)
    objection = objection_to_means(table, checks)
    if objection:
        analysis = _wilcoxon(question) if k == 2 else _friedman(question)
        why = f"The tests use ranks, because {objection}."
    else:
        analysis = _paired_t(question) if k == 2 else _anova(question)
        passed = ", ".join(f"{name} {p_text(check.p_value)}" for name, check in checks.items())
        why = f"The tests use means, because nothing speaks against their assumptions ({passed})."
    averaged = ", with repeated runs averaged" if table.repeats else ""
    design = f"Each of the {k} algorithms has one score on each of {n:,} problems{averaged}."
    return replace(
        analysis,
        reasons=[design, why, *analysis.reasons],
        checks=checks,
        residuals=None if residuals is None else residuals.ravel(),
    )


def _wilcoxon(question: Question) -> Analysis:
    return Analysis(
        method="wilcoxon",
        test="Wilcoxon signed-rank test",
        tests=_on_shared_problems(question, "wilcoxon"),
        reasons=["Wilcoxon's signed-rank test compares the two, two-sided."],
    )


def _paired_t(question: Question) -> Analysis:
    return Analysis(
        method="paired-t",
        test="paired t-test",
        tests=_on_shared_problems(question, "t"),
        reasons=["The paired t-test compares the two, two-sided."],
        ranked_by="mean",
    )


def _friedman(question: Question) -> Analysis:
    scores, alpha = question.table.scores, question.alpha
    n, k = scores.shape
    adjustment: Adjustment = "shaffer" if question.control is None else "holm"
    if question.control is None:
        tests = all_pairs(scores, adjust=adjustment)
        classic, single_step = "Nemenyi's", critical_difference(k, n, alpha=alpha)
    else:
        tests = against_control(scores, question.control, adjust=adjustment)
        classic = "Bonferroni-Dunn's"
        single_step = critical_difference(k, n, test="bonferroni-dunn", alpha=alpha)
    level = _last_level(tests, adjustment, alpha)
    difference = -float(special.ndtri(level / 2)) * math.sqrt(k * (k + 1) / (6 * n))
    return Analysis(
        method="friedman",
        test=f"z test on mean ranks, {adjustment.title()}'s adjustment",
        tests=tests,
        reasons=[
            "Friedman's test asks whether all are alike, and z tests on the mean ranks ask which "
            "differ.",
            _family_reason(question, f"{adjustment.title()}'s adjustment"),
            f"That puts the critical difference of mean ranks at {difference:.3g} "
            f"({classic} single-step value is {single_step:.3g}).",
        ],
        omnibus=_rank_omnibus(scores),
        critical_difference=difference,
    )


def _last_level(tests: pd.DataFrame, adjustment: Adjustment, alpha: float) -> float:
    """The level at which a step-down procedure stopped: it rejected just the p-values up to it."""
    rejected = min(int((tests["adjusted_p_value"] <= alpha).sum()), len(tests) - 1)
    tiny = 2.0**-40
    probe = np.where(np.arange(len(tests)) < rejected, 0.0, tiny)
    return alpha * tiny / float(adjust(probe, adjustment)[rejected])


def _anova(question: Question) -> Analysis:
    scores, alpha = question.table.scores, question.alpha
    if question.control is None:
        name, tests = "Tukey's test", tukey(scores, alpha=alpha)
    else:
        name, tests = "Dunnett's test", dunnett(scores, question.control, alpha=alpha)
    anova = repeated_measures_anova(scores, sphericity_correction=True)
    return Analysis(
        method="anova",
        test=f"{name} with problems as blocks",
        tests=tests,
        reasons=[
            "Repeated-measures ANOVA, with Greenhouse and Geisser's correction, asks whether all "
            "are alike.",
            _family_reason(question, name),
        ],
        ranked_by="mean",
        omnibus={"Repeated-measures ANOVA": anova} | _rank_omnibus(scores),
        critical_difference=float(tests["high"][0] - tests["low"][0]) / 2,
    )


def _pairwise_wilcoxon(question: Question) -> Analysis:
    scores = question.table.scores
    return Analysis(
        method="pairwise-wilcoxon",
        test="Wilcoxon signed-rank test on shared problems, Holm's adjustment",
        tests=_on_shared_problems(question, "wilcoxon"),
        reasons=[
            f"{len(scores) - len(scores.dropna()):,} of {len(scores):,} problems lack some "
            "algorithm's score, so Wilcoxon's signed-rank test compares each pair on the problems "
            "it shares, and mean ranks are worked out from those head-to-head results.",
            _family_reason(question, "Holm's adjustment"),
        ],
    )


def _on_shared_problems(question: Question, test: Literal["wilcoxon", "t"]) -> pd.DataFrame:
    values = question.table.scores.to_numpy()
    statistics, p_values = np.zeros(len(question.pairs.a)), np.ones(len(question.pairs.a))
    for row, pair in enumerate(zip(question.pairs.a, question.pairs.b, strict=True)):
        both = values[:, pair]
        both = both[~np.isnan(both).any(axis=1)]
        if len(both):
            tested = pair_tests(both, np.array([0]), np.array([1]), test, "two-sided")
            statistics[row], p_values[row] = np.concatenate(tested)
    return _with_holm(statistics, p_values)


def _correlated_t(question: Question) -> Analysis:
    by_problem = _by_problem(question)
    (folds,) = question.table.folds
    return Analysis(
        method="correlated-t",
        test="correlated t-test" + _holm_suffix(question),
        tests=_with_holm(by_problem["statistic"].to_numpy(), by_problem["p_value"].to_numpy()),
        reasons=[
            f"The table holds {len(folds.scores)} scores for each algorithm from "
            f"{folds.count}-fold cross-validation on one problem.",
            "Folds share training data, so the correlated t-test is used, with a correlation of "
            f"1/{folds.count}. The answer holds for this problem only.",
            *_holm_reason(question),
        ],
        ranked_by="mean",
        by_problem=by_problem,
    )


def _poisson(question: Question) -> Analysis:
    folds, scores = question.table.folds, question.table.scores
    by_problem = _by_problem(question)
    statistics, doubts = [], []
    for a, b in zip(question.pairs.a, question.pairs.b, strict=True):
        higher = np.array(across_problems(question.table, a, b, "maximize").distribution)
        no_majority = len(folds) // 2 + 1
        against_a, against_b = higher[:no_majority].sum(), higher[-no_majority:].sum()
        statistics.append(against_b - against_a)
        doubts.append(min(against_a, against_b))
    return Analysis(
        method="poisson",
        test="Poisson test" + _holm_suffix(question),
        tests=_with_holm(np.array(statistics), np.minimum(2 * np.array(doubts), 1)),
        reasons=[
            f"The table holds cross-validation scores on {len(folds)} problems.",
            "Folds share training data, so the Bayesian correlated t-test judges each problem, and "
            "the Poisson test gives the probability that one algorithm is better on most of these "
            "problems. Its p-value is twice the probability that the likelier one is not.",
            *_holm_reason(question),
            "Friedman's test is on each problem's mean over the folds.",
        ],
        omnibus=_rank_omnibus(scores),
        by_problem=by_problem,
    )


def _by_problem(question: Question) -> pd.DataFrame:
    table, pairs = question.table, question.pairs
    if len(pairs.a) * len(table.folds) > _MAX_CORRELATED_TESTS:
        raise ValueError(
            f"The cross-validation tests take up to {_MAX_CORRELATED_TESTS:,} pairs times "
            f"problems, got {len(pairs.a):,} times {len(table.folds):,}. Name a control, or "
            "remove the fold column to compare the means."
        )
    rows = []
    for a, b in zip(pairs.a, pairs.b, strict=True):
        for problem, folds in zip(table.scores.index, table.folds, strict=True):
            t = correlated_t(folds.scores[:, a], folds.scores[:, b], folds=folds.count)
            effect = (t.mean_difference, *t.interval(1 - question.alpha))
            rows.append((pairs.names[a], pairs.names[b], problem, *effect, t.statistic, t.p_value))
    columns = ["a", "b", "problem", "mean_difference", "low", "high", "statistic", "p_value"]
    return pd.DataFrame(rows, columns=columns)


def _rank_omnibus(scores: pd.DataFrame) -> dict[str, OmnibusResult]:
    return {"Friedman": friedman(scores), "Iman-Davenport": iman_davenport(scores)}


def _with_holm(statistics: Floats, p_values: Floats) -> pd.DataFrame:
    adjusted = adjust(p_values, "holm")
    return pd.DataFrame(
        {"p_value": p_values, "adjusted_p_value": adjusted, "statistic": statistics}
    )


def _holm_suffix(question: Question) -> str:
    return ", Holm's adjustment" if len(question.pairs.a) > 1 else ""


def _holm_reason(question: Question) -> list[str]:
    return [_family_reason(question, "Holm's adjustment")] if len(question.pairs.a) > 1 else []


def _family_reason(question: Question, procedure: str) -> str:
    family = "pair" if question.control is None else "comparison"
    suffix = "" if question.control is None else " with the control"
    return (
        f"{procedure} holds the chance of any false difference among the "
        f"{counted(len(question.pairs.a), family)}{suffix} to {100 * question.alpha:g}%."
    )
