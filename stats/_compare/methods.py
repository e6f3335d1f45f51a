"""Choosing the method that fits a table, or checking that the one asked for does."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from stats._adjust import FOR_ALL_PAIRS, Adjustment, check_adjustment
from stats._compare import bayesian, on_folds, on_pairs, on_ranks, on_runs
from stats._compare.assumptions import objection_to_means, residuals_of, run_checks
from stats._compare.question import NOT_FAMILYWISE, Analysis, Question
from stats._compare.result import Method
from stats._compare.words import p_text
from stats._wilcoxon import MAX_SIGN_FLIPS


@dataclass(frozen=True)
class _Method:
    """`control` is whether the method needs one (True), takes none (False), or either."""

    run: Callable[[Question], Analysis]
    allows_gaps: bool = False
    uses_means: bool = False
    is_adjustable: bool = True
    control: bool | None = None


def _final_ranks(question: Question) -> Analysis:
    """Page's test has a table of its own, so the pairs get only their effects."""
    blank = np.full(len(question.pairs.a), np.nan)
    tests = pd.DataFrame({"p_value": blank, "adjusted_p_value": blank, "statistic": blank})
    return Analysis(method="page", test="Page test of convergence", tests=tests, reasons=[])


def _default_of_all(question: Question) -> Analysis:
    return replace(on_ranks.post_hoc("friedman", question), method="all")


_fixed = partial(_Method, is_adjustable=False)
METHODS: dict[Method, _Method] = {
    **{
        name: _Method(partial(on_pairs.paired, name), allows_gaps=True, uses_means=test == "t")
        for name, (test, _) in on_pairs.PAIRED.items()
    },
    **{
        name: _Method(partial(on_ranks.post_hoc, name), allows_gaps=name == "exact")
        for name in on_ranks.POST_HOC
    },
    "nemenyi": _fixed(partial(on_ranks.single_step, "nemenyi"), control=False),
    "bonferroni-dunn": _fixed(partial(on_ranks.single_step, "bonferroni-dunn"), control=True),
    "multiple-sign": _fixed(on_pairs.multiple_sign, control=True),
    "anova": _fixed(partial(on_pairs.anova, "anova"), uses_means=True),
    "tukey": _fixed(partial(on_pairs.anova, "tukey"), uses_means=True, control=False),
    "dunnett": _fixed(partial(on_pairs.anova, "dunnett"), uses_means=True, control=True),
    "correlated-t": _Method(on_folds.on_one_problem),
    "poisson": _Method(on_folds.poisson),
    "westfall-young": _fixed(on_pairs.westfall_young),
    "unpaired": _Method(partial(on_runs.unpaired, "unpaired")),
    "mann-whitney": _Method(partial(on_runs.unpaired, "mann-whitney")),
    "bayesian": _fixed(bayesian.joint),
    "bayesian-signed-rank": _fixed(bayesian.signed_rank, allows_gaps=True),
    "page": _Method(_final_ranks, allows_gaps=True),
    "all": _fixed(_default_of_all),
}
FOR_FOLDS = ("correlated-t", "poisson")


def analyse(question: Question, asked: Method | None, adjust: Adjustment | None) -> Analysis:
    table = question.table
    n, k = table.scores.shape
    is_plain = n > 1 and not table.folds and not table.has_gaps
    residuals = residuals_of(table) if is_plain else None
    checks = run_checks(residuals)
    objection = objection_to_means(table, checks) if is_plain else None
    method = asked or _choose(question, objection, adjust)
    if reason := _misfit(method, question, adjust):
        raise ValueError(f'The method "{method}" {reason}')
    question = replace(question, adjustment=adjust or _usual_adjustment(method, question))
    check_adjustment(question.adjustment, len(question.pairs.a))
    analysis = METHODS[method].run(question)

    reasons, warnings = [], list(analysis.warnings)
    if is_plain:
        averaged = ", with repeated runs averaged" if table.repeats else ""
        reasons.append(
            f"Each of the {k} algorithms has one score on each of {n:,} {table.unit}s{averaged}."
        )
    if asked:
        reasons.append(f'The method "{asked}" was asked for.')
        if objection and METHODS[asked].uses_means:
            warnings.append(f"A test on means may mislead here, because {objection}.")
    elif objection:
        reasons.append(f"The tests use ranks, because {objection}.")
    elif is_plain:
        passed = ", ".join(f"{name} {p_text(check.p_value)}" for name, check in checks.items())
        reasons.append(
            f"The tests use means, because nothing speaks against their assumptions ({passed})."
        )
    if adjust in NOT_FAMILYWISE and len(question.pairs.a) > 1:
        warnings.append(
            f'With the adjustment "{adjust}", the chance of any false difference can exceed alpha.'
        )
    return replace(
        analysis,
        reasons=[*reasons, *analysis.reasons],
        warnings=warnings,
        checks=checks,
        residuals=None if residuals is None else residuals.ravel(),
    )


def _choose(
    question: Question, objection_to_means: str | None, adjust: Adjustment | None
) -> Method:
    """Each choice judges a pair by its own scores.

    Tests that pool all algorithms find false differences when some are noisier than others. Mean
    ranks do so with any number of problems: among weak rivals, a steady algorithm always ranks
    first, and an equally good but noisy one does not.
    """
    table = question.table
    n, k = table.scores.shape
    if table.folds:
        return "correlated-t" if n == 1 else "poisson"
    if n == 1:
        return "unpaired"
    if table.has_gaps:
        return "pairwise-wilcoxon"
    if not objection_to_means:
        return "paired-t"
    if k == 2:
        return "wilcoxon"
    return "westfall-young" if n <= MAX_SIGN_FLIPS and not adjust else "pairwise-wilcoxon"


def _usual_adjustment(method: Method, question: Question) -> Adjustment:
    """Shaffer's logic needs equality to be transitive, as that of mean ranks is."""
    pools_ranks = (method in on_ranks.POST_HOC or method == "all") and not question.table.has_gaps
    return "shaffer" if pools_ranks and question.control is None else "holm"


def _misfit(method: Method, question: Question, adjust: Adjustment | None) -> str | None:
    """Why the method cannot be used, as the rest of a sentence that starts with its name."""
    needs, table, has_control = METHODS[method], question.table, question.control is not None
    reasons = {
        'needs every score, and many are missing. Use "pairwise-wilcoxon" or "exact".': (
            table.has_gaps and not needs.allows_gaps
        ),
        "compares means, and a failed or infinite score has none. Use a test on ranks, or give "
        "such runs a price, as a cutoff does.": needs.uses_means and table.has_infinities,
        "compares with a control. Name one.": needs.control is True and not has_control,
        'compares all pairs. Leave out the control, or use "friedman" or "anova".': (
            needs.control is False and has_control
        ),
        'takes no other adjustment. Leave that out, or ask for a method such as "friedman".': (
            adjust and not needs.is_adjustable
        ),
        f'cannot take "{adjust}" with a control, as that is for all pairs. Use "holm" or '
        '"hommel".': adjust in FOR_ALL_PAIRS and has_control,
        "needs a margin. Give 0 if every difference matters.": (
            method == "bayesian-signed-rank" and question.margin is None
        ),
    }
    found = (reason for reason, applies in reasons.items() if applies)
    return _wrong_design(method, question) or next(found, None)


def _wrong_design(method: Method, question: Question) -> str | None:
    table = question.table
    n = len(table.scores)
    if method in FOR_FOLDS and not table.folds:
        return "is for cross-validation, and the table has no column of folds."
    if method == "correlated-t" and n > 1:
        return f'is for the folds of one problem, and the table has {n:,}. Use "poisson".'
    if method != "correlated-t" and len(table.folds) == 1:
        return (
            "needs several problems, and the table has the folds of one. Folds share training "
            'data, so use "correlated-t".'
        )
    if method == "westfall-young" and n > MAX_SIGN_FLIPS:
        return f'takes up to {MAX_SIGN_FLIPS} {table.unit}s, got {n:,}. Use "pairwise-wilcoxon".'
    if method in on_runs.UNPAIRED and n > 1:
        return (
            f"is for the runs of one problem, and the table has {n:,}. With repeated runs, every "
            "method also tests the runs of each problem."
        )
    return None
