"""The tests for cross-validation, whose folds share training data."""

import numpy as np
import pandas as pd

from stats._compare.effects import across_problems
from stats._compare.on_ranks import rank_omnibus
from stats._compare.question import Analysis, Question
from stats._cross_validation import correlated_t

_MAX_CORRELATED_TESTS = 100_000


def on_one_problem(question: Question) -> Analysis:
    by_problem = _by_problem(question)
    (folds,) = question.table.folds
    return Analysis(
        method="correlated-t",
        test="correlated t-test" + question.suffix(),
        tests=question.adjusted(
            by_problem["statistic"].to_numpy(), by_problem["p_value"].to_numpy()
        ),
        reasons=[
            f"The table holds {len(folds.scores)} scores for each algorithm from "
            f"{folds.count}-fold cross-validation on one problem.",
            "Folds share training data, so the correlated t-test is used, with a correlation of "
            f"1/{folds.count}. The answer holds for this problem only.",
            *question.adjustment_reasons(),
        ],
        ranked_by="mean_rank" if question.table.has_infinities else "mean",
        by_problem=by_problem,
    )


def poisson(question: Question) -> Analysis:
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
        test="Poisson test" + question.suffix(),
        tests=question.adjusted(np.array(statistics), np.minimum(2 * np.array(doubts), 1)),
        reasons=[
            f"The table holds cross-validation scores on {len(folds)} problems.",
            "Folds share training data, so the Bayesian correlated t-test judges each problem, and "
            "the Poisson test gives the probability that one algorithm is better on most of these "
            "problems. Its p-value is twice the probability that the likelier one is not.",
            *question.adjustment_reasons(),
            "Friedman's test is on each problem's mean over the folds.",
        ],
        omnibus=rank_omnibus(scores),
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
    rows, infinite = [], np.isinf(table.measured.to_numpy())
    for a, b in zip(pairs.a, pairs.b, strict=True):
        for problem, folds, failed in zip(table.scores.index, table.folds, infinite, strict=True):
            t = correlated_t(folds.scores[:, a], folds.scores[:, b], folds=folds.count)
            effect = (t.mean_difference, *t.interval(1 - question.alpha))
            effect = (np.nan,) * 3 if failed[a] or failed[b] else effect
            rows.append((pairs.names[a], pairs.names[b], problem, *effect, t.statistic, t.p_value))
    columns = ["a", "b", "problem", "mean_difference", "low", "high", "statistic", "p_value"]
    return pd.DataFrame(rows, columns=columns)
