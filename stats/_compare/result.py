"""What `compare` returns."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

from stats._checks import CheckResult
from stats._input import Direction, Floats
from stats._omnibus import OmnibusResult

if TYPE_CHECKING:
    import pandas as pd

Method: TypeAlias = Literal[
    "wilcoxon",
    "paired-t",
    "friedman",
    "anova",
    "pairwise-wilcoxon",
    "correlated-t",
    "poisson",
]
Quantity: TypeAlias = Literal["win-rate", "mean-difference", "problems-won"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Posterior:
    """The belief about algorithm `a` against `b`: `mass[i]` lies between edges i and i + 1.

    `probability` is the mass on the side of `boundary` where a is better.
    """

    a: Hashable
    b: Hashable
    quantity: Quantity
    probability: float
    boundary: float
    edges: Floats
    mass: Floats


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Comparison:
    """The outcome of `compare`. Tables keep the order of the input.

    Attributes:
        answer: The finding, in plain sentences.
        reasons: Why these tests were chosen.
        warnings: What limits the finding, and what was done to the table.
        best: The algorithm that leads by `ranked_by`. Whether its lead is real is in `pairs`.
        scores: The problems by algorithms that were compared, with repeats averaged.
        algorithms: By name: mean_rank, mean, median, problems and failures (infinite scores).
        omnibus: The tests that all algorithms are alike, by name. The first is the one quoted.
        pairs: a, b, and which is `better` (None where no difference was shown); p_value,
            adjusted_p_value and statistic; a's wins, ties and losses; the median_difference and
            mean_difference a - b, with its unadjusted interval from low to high; and the posterior
            `probability` that a is better.
        test: The name of the test behind `pairs`, with its adjustment.
        critical_difference: The gap in `ranked_by` from which pairs differ, if one decides all.
        checks: The tests of normality and equal variances on the `residuals`, by name.
        posteriors: The control, or else the best, against each of its 50 strongest rivals.
        by_problem: For cross-validation, the correlated t-test of each pair on each problem.
    """

    answer: tuple[str, ...]
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    direction: Direction
    alpha: float
    control: Hashable | None
    method: Method
    best: Hashable
    ranked_by: Literal["mean_rank", "mean"]
    scores: pd.DataFrame
    algorithms: pd.DataFrame
    omnibus: Mapping[str, OmnibusResult]
    pairs: pd.DataFrame
    test: str
    critical_difference: float | None
    checks: Mapping[str, CheckResult]
    residuals: Floats | None
    posteriors: tuple[Posterior, ...]
    by_problem: pd.DataFrame | None

    def __repr__(self) -> str:
        columns = ["a", "b", "better", "adjusted_p_value", "wins", "ties", "losses"]
        parts = [
            textwrap.fill(" ".join(self.answer), 100),
            *(textwrap.fill(f"Note: {warning}", 100) for warning in self.warnings),
            self.algorithms.to_string(max_rows=60),
            self.pairs[[*columns, "mean_difference"]].to_string(index=False, max_rows=60),
            textwrap.fill(" ".join(self.reasons), 100),
        ]
        return "\n\n".join(parts)
