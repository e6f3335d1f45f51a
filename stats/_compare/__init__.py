"""From any results table to an answer.

Most modules of this package load pandas, so they are imported only when `compare` is called.
`assemble` has the steps.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, get_args

from numpy.typing import ArrayLike

from stats._adjust import Adjustment, check_adjustment
from stats._compare.result import Comparison, Method
from stats._input import Direction, check_between, check_choice, check_direction

if TYPE_CHECKING:
    import pandas as pd

# Ten times the cutoff, summed over all problems, must stay finite.
_LARGEST_CUTOFF = 1e100


def compare(
    table: pd.DataFrame | ArrayLike,
    *,
    direction: Direction,
    control: Hashable | None = None,
    alpha: float = 0.05,
    method: Method | None = None,
    adjust: Adjustment | None = None,
    margin: float | str | None = None,
    cutoff: float | None = None,
) -> Comparison:
    """Choose the tests that fit a table, and say which algorithms differ, by how much, and why.

    The table has a row for each problem and a column for each algorithm, or else the columns
    `problem`, `algorithm` and `score`. Rows of the same problem are repeated runs. A column or
    index level `fold`, with `run` if there were several, selects the tests for cross-validation,
    and `checkpoint` adds Page's test of convergence.

    Args:
        control: Compare each algorithm with this one, and not all pairs. Choose it before you
            see the results.
        alpha: The chance of any false difference.
        method: The test to use in place of the automatic choice. "all" gives every procedure of
            the SCI2S programs.
        adjust: Its adjustment for multiple testing, as in `stats.adjust`.
        margin: A difference too small to matter, such as 0.5 or "1%". It adds the probabilities
            of better, equivalent and worse.
        cutoff: The time limit, if the scores are run times. It adds solved counts and PAR scores.

    >>> import pandas as pd
    >>> table = pd.DataFrame({"old": [9, 7, 8, 6, 9, 12, 5], "new": [7, 6, 5, 5, 4, 8, 3]})
    >>> result = compare(table, direction="minimize")
    >>> result.answer[0]
    'new is better than old (Wilcoxon signed-rank test, p = 0.016).'
    """
    from stats._compare.assemble import assemble

    check_direction(direction)
    check_between("alpha", alpha, 0, 0.5)
    if method is not None:
        check_choice("method", method, get_args(Method))
    if adjust is not None:
        check_adjustment(adjust, 1)
    if cutoff is not None:
        check_between("cutoff", cutoff, 0, _LARGEST_CUTOFF)
        if direction != "minimize":
            raise ValueError("A cutoff is for run times, so the direction must be minimize.")
    return assemble(
        table,
        direction=direction,
        control=control,
        alpha=alpha,
        method=method,
        adjust=adjust,
        margin=margin,
        cutoff=None if cutoff is None else float(cutoff),
    )
