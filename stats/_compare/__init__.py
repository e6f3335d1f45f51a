"""From any results table to an answer.

Most modules of this package load pandas, so they are imported only when `compare` is called.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from stats._compare.result import Comparison
from stats._compare.words import answer, best_first, caveats, meetings
from stats._families import Pairs, every_pair, pairs_with
from stats._input import Direction, check_between, check_direction

if TYPE_CHECKING:
    import pandas as pd

_MAX_ALGORITHMS_FOR_ALL_PAIRS = 200
_MAX_ALGORITHMS_WITH_CONTROL = 2_000
_MAX_POSTERIORS = 50


def compare(
    table: pd.DataFrame | ArrayLike,
    *,
    direction: Direction,
    control: Hashable | None = None,
    alpha: float = 0.05,
) -> Comparison:
    """Choose the tests that fit a table, and say which algorithms differ, by how much, and why.

    The table has a row for each problem and a column for each algorithm, or else the columns
    `problem`, `algorithm` and `score`. Rows of the same problem are averaged. A column or index
    level `fold`, with `run` if there were several, selects the tests for cross-validation.

    All pairs are compared, or with a `control` (chosen before seeing the results) each algorithm
    with that one. The chance of any false difference is held to `alpha`.

    >>> import pandas as pd
    >>> table = pd.DataFrame({"old": [9, 7, 8, 6, 9, 12, 5], "new": [7, 6, 5, 5, 4, 8, 3]})
    >>> result = compare(table, direction="minimize")
    >>> result.answer[0]
    'new is better than old (Wilcoxon signed-rank test, p = 0.016).'
    """
    from stats._compare.effects import effect_sizes, posterior, standings
    from stats._compare.methods import Question, analyse
    from stats._compare.table import prepare

    check_direction(direction)
    check_between("alpha", alpha, 0, 0.5)
    prepared = prepare(table, direction)
    family = _family(prepared.scores, control)
    control = None if control is None else family.names[family.a[0]]
    analysis = analyse(Question(table=prepared, pairs=family, control=control, alpha=alpha))

    algorithms = standings(prepared, direction)
    pairs = _decided(family, analysis.tests, direction, alpha)
    result = Comparison(
        answer=(),
        reasons=tuple(analysis.reasons),
        warnings=(),
        direction=direction,
        alpha=alpha,
        control=control,
        method=analysis.method,
        best=_best(algorithms[analysis.ranked_by], pairs, direction),
        ranked_by=analysis.ranked_by,
        scores=prepared.scores,
        algorithms=algorithms,
        omnibus=analysis.omnibus,
        pairs=pairs.join(effect_sizes(prepared, family, direction, alpha)),
        test=analysis.test,
        critical_difference=analysis.critical_difference,
        checks=analysis.checks,
        residuals=analysis.residuals,
        posteriors=(),
        by_problem=analysis.by_problem,
    )
    subject = result.best if control is None else control
    met = {
        name for name, row in meetings(result, subject).items() if row.wins + row.ties + row.losses
    }
    rivals = [name for name in best_first(result) if name in met][:_MAX_POSTERIORS]
    return replace(
        result,
        answer=answer(result),
        warnings=(*prepared.warnings, *caveats(result)),
        posteriors=tuple(posterior(prepared, subject, rival, direction) for rival in rivals),
    )


def _family(scores: pd.DataFrame, control: Hashable | None) -> Pairs:
    k = scores.shape[1]
    if k > (_MAX_ALGORITHMS_FOR_ALL_PAIRS if control is None else _MAX_ALGORITHMS_WITH_CONTROL):
        raise ValueError(
            f"A comparison takes up to {_MAX_ALGORITHMS_FOR_ALL_PAIRS} algorithms for all pairs, "
            f"and {_MAX_ALGORITHMS_WITH_CONTROL:,} with a control, got {k:,}. "
            "Name a control, or keep the most promising algorithms only."
        )
    return every_pair(scores, k) if control is None else pairs_with(control, scores, k)


def _decided(
    family: Pairs, tests: pd.DataFrame, direction: Direction, alpha: float
) -> pd.DataFrame:
    """The tests, with the name of the better algorithm wherever a difference is shown."""
    import pandas as pd

    a_leads = (tests["statistic"] > 0) == (direction == "maximize")
    leaders = np.where(a_leads, family.a, family.b)
    shown = tests["adjusted_p_value"] <= alpha
    better = [family.names[i] if sure else None for i, sure in zip(leaders, shown, strict=True)]
    pairs = family.frame(better=pd.Series(better, dtype=object))
    return pairs.join(tests[["p_value", "adjusted_p_value", "statistic"]])


def _best(standing: pd.Series, pairs: pd.DataFrame, direction: Direction) -> Hashable:
    """Of two algorithms, the one shown to be better, even if it wins less often."""
    if len(pairs) == 1 and pairs["better"][0] is not None:
        return pairs["better"][0]
    lowest = standing.name == "mean_rank" or direction == "minimize"
    return standing.index.tolist()[standing.argmin() if lowest else standing.argmax()]
