"""The steps from a table to a `Comparison`."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stats._adjust import Adjustment
from stats._compare import effects, on_runs
from stats._compare.caveats import caveats, failing_winners
from stats._compare.convergence import NoCurvesError, page, with_convergence
from stats._compare.head_to_head import hidden_differences
from stats._compare.long import as_long, final_scores
from stats._compare.margin import CHANCES, checked_margin, with_margin
from stats._compare.methods import FOR_FOLDS, METHODS, analyse
from stats._compare.procedures import with_procedures
from stats._compare.question import Analysis, Question
from stats._compare.repeats import with_repeats
from stats._compare.result import Comparison, Method
from stats._compare.solvers import priced, with_solvers
from stats._compare.table import Prepared, paired_by_run, prepare
from stats._compare.words import answer, meetings, subject_and_rivals
from stats._families import Pairs, every_pair, pairs_with
from stats._input import Direction

_MAX_ALGORITHMS_FOR_ALL_PAIRS = 200
_MAX_ALGORITHMS_WITH_CONTROL = 2_000
_MAX_POSTERIORS = 50


def assemble(
    data: Any,
    *,
    direction: Direction,
    control: Hashable | None,
    alpha: float,
    method: Method | None,
    adjust: Adjustment | None,
    margin: float | str | None,
    cutoff: float | None,
) -> Comparison:
    margin = None if margin is None else checked_margin(margin)
    long = as_long(data)
    runs, warnings = final_scores(long), list[str]()
    if cutoff is not None:
        runs, warnings = priced(runs, cutoff)
    keeps_gaps = method is not None and METHODS[method].allows_gaps
    table = prepare(runs, direction, keeps_gaps=keeps_gaps)
    family = _family(table.scores, control)
    question = Question(
        table=_as_tested(table, direction, method),
        pairs=family,
        control=None if control is None else family.names[family.a[0]],
        direction=direction,
        alpha=alpha,
        adjustment=adjust or "holm",
        margin=margin,
        cutoff=cutoff,
    )
    result = _explained(question, analyse(question, method, adjust), warnings)
    if table.repeats and not table.folds:
        result = with_repeats(result, table)
    if "checkpoint" in long or method == "page":
        result = _with_checkpoints(result, long, question)
    if margin is not None:
        result = with_margin(result, question)
    if method == "all":
        result = with_procedures(result, question)
    if cutoff is not None:
        result = with_solvers(result, runs, cutoff)
    return replace(result, warnings=(*result.warnings, *failing_winners(result)))


def _family(scores: pd.DataFrame, control: Hashable | None) -> Pairs:
    k = scores.shape[1]
    if k > (_MAX_ALGORITHMS_FOR_ALL_PAIRS if control is None else _MAX_ALGORITHMS_WITH_CONTROL):
        raise ValueError(
            f"A comparison takes up to {_MAX_ALGORITHMS_FOR_ALL_PAIRS} algorithms for all pairs, "
            f"and {_MAX_ALGORITHMS_WITH_CONTROL:,} with a control, got {k:,}. "
            "Name a control, or keep the most promising algorithms only."
        )
    return every_pair(scores, k) if control is None else pairs_with(control, scores, k)


def _as_tested(table: Prepared, direction: Direction, method: Method | None) -> Prepared:
    """A method for several problems takes each one's mean over folds, or the runs of just one."""
    if method is None or method in FOR_FOLDS or method in on_runs.UNPAIRED:
        return table
    if table.is_runs_of_one_problem:
        paired = paired_by_run(table, direction, keeps_gaps=METHODS[method].allows_gaps)
        scope = "The runs of one problem were paired. The answer holds for that problem only."
        warnings = dict.fromkeys([*table.warnings, *paired.warnings, scope])
        return replace(paired, warnings=tuple(warnings))
    return replace(table, folds=[]) if len(table.folds) > 1 else table


def _explained(question: Question, analysis: Analysis, warnings: list[str]) -> Comparison:
    """The tests with their effects, the posteriors, and what they mean in words."""
    result = _tabulated(question, analysis)
    subject, rivals = subject_and_rivals(result)
    table, direction = question.table, question.direction
    met = {name for name, p in meetings(result, subject).items() if p.wins + p.ties + p.losses}
    rivals = [name for name in rivals if name in met and not table.is_runs_of_one_problem]
    asides, unchecked = hidden_differences(result, question) if analysis.pools_ranks else ([], [])
    return replace(
        result,
        answer=answer(result, asides),
        warnings=(*warnings, *table.warnings, *analysis.warnings, *caveats(result), *unchecked),
        posteriors=tuple(
            effects.posterior(table, subject, rival, direction)
            for rival in rivals[:_MAX_POSTERIORS]
        ),
    )


def _tabulated(question: Question, analysis: Analysis) -> Comparison:
    table, direction = question.table, question.direction
    if table.is_runs_of_one_problem:
        algorithms, sizes = on_runs.standings(table, direction), on_runs.effect_sizes(question)
    else:
        algorithms = effects.standings(table, direction, analysis.ranking)
        sizes = effects.effect_sizes(table, question.pairs, direction, question.alpha)
    pairs = _decided(question, analysis.tests)
    return Comparison(
        answer=(),
        reasons=tuple(analysis.reasons),
        warnings=(),
        direction=direction,
        alpha=question.alpha,
        control=question.control,
        method=analysis.method,
        best=_best(algorithms[analysis.ranked_by], pairs, direction),
        ranked_by=analysis.ranked_by,
        scores=table.scores,
        algorithms=algorithms,
        omnibus=analysis.omnibus,
        pairs=pairs.join(sizes).join(analysis.tests.filter(CHANCES)),
        test=analysis.test,
        critical_difference=analysis.critical_difference,
        checks=analysis.checks,
        residuals=analysis.residuals,
        posteriors=(),
        by_problem=analysis.by_problem,
        unit="run pairing" if table.is_runs_of_one_problem else table.unit,
    )


def _decided(question: Question, tests: pd.DataFrame) -> pd.DataFrame:
    """The tests, with the name of the better algorithm wherever a difference is shown."""
    family = question.pairs
    a_leads = (tests["statistic"] > 0) == (question.direction == "maximize")
    leaders = np.where(a_leads, family.a, family.b)
    shown = tests.get("shown", tests["adjusted_p_value"] <= question.alpha)
    better = [family.names[i] if sure else None for i, sure in zip(leaders, shown, strict=True)]
    pairs = family.frame(better=pd.Series(better, dtype=object))
    return pairs.join(tests[["p_value", "adjusted_p_value", "statistic"]])


def _best(standing: pd.Series, pairs: pd.DataFrame, direction: Direction) -> Hashable:
    """Of two algorithms, the one shown to be better, even if it wins less often."""
    if len(pairs) == 1 and pairs["better"][0] is not None:
        return pairs["better"][0]
    lowest = standing.name == "mean_rank" or direction == "minimize"
    return standing.index.tolist()[standing.argmin() if lowest else standing.argmax()]


def _with_checkpoints(result: Comparison, long: pd.DataFrame, question: Question) -> Comparison:
    try:
        return with_convergence(result, page(long, question), question)
    except NoCurvesError as error:
        if result.method == "page":
            raise
        warning = f"Only each run's last checkpoint was compared. {error}"
        return replace(result, warnings=(*result.warnings, warning))
