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
    "unpaired",
    "westfall-young",
    "mann-whitney",
    "sign",
    "multiple-sign",
    "nemenyi",
    "bonferroni-dunn",
    "conover",
    "exact",
    "aligned",
    "aligned-published",
    "quade",
    "quade-t",
    "quade-published",
    "tukey",
    "dunnett",
    "bayesian",
    "bayesian-signed-rank",
    "page",
    "all",
]
Unit: TypeAlias = Literal["problem", "fold", "run", "run pairing"]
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


@dataclass(frozen=True, eq=False, kw_only=True)
class Triangle:
    """Draws from the posterior, a row each: how often `a` is better, equivalent and worse."""

    a: Hashable
    b: Hashable
    points: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Solvers:
    """`virtual_best` takes the best algorithm on each problem, and has the measures of one.

    `runs` has the problem, algorithm and `time` of every run, infinite unless it solved the
    problem, its `weight` (1 over the number of repeats), and whether it `is_best`.
    """

    cutoff: float
    virtual_best: Mapping[str, float]
    runs: pd.DataFrame


@dataclass(frozen=True, eq=False, kw_only=True)
class Repeats:
    """Each algorithm's runs on each problem, against those of the `reference`.

    `cells` has the problem, algorithm, runs, failures, mean, std, p_value and a `mark`: + for
    better than the reference, - for worse, = for neither. `totals` counts the marks of each
    algorithm, as wins, ties and losses.
    """

    reference: Hashable
    cells: pd.DataFrame
    totals: pd.DataFrame


@dataclass(frozen=True, eq=False, kw_only=True)
class Convergence:
    """Page's test, and the `mean_ranks` of the algorithms at each checkpoint.

    `pairs` has a, b, the one that `gains` on the other as the runs go on (or None), the share of
    checkpoints at which a is `ahead`, and the statistic, p_value and adjusted_p_value.
    """

    pairs: pd.DataFrame
    mean_ranks: pd.DataFrame


@dataclass(frozen=True, eq=False, kw_only=True)
class Procedures:
    """The tables of the SCI2S programs CONTROLTEST and MULTIPLETEST.

    Attributes:
        rankings: Each algorithm's mean rank under the rankings friedman, aligned and quade.
        omnibus: The four tests that all are alike, without a correction for ties.
        contrasts: The estimate of the row's score less the column's.
        hypotheses: By `family` (control or all-pairs) and `ranking`: a, b, their `number` from
            the smallest p-value up, z, p_value, and a column of adjusted p-values for each
            procedure. `published_p_value` uses the programs' own standard error.
        rejections: By family, ranking, `procedure` and `alpha`, the numbers of the `rejected`.
        levels: By family, alpha and number, the level that each procedure holds a p-value to.
    """

    rankings: pd.DataFrame
    omnibus: Mapping[str, OmnibusResult]
    contrasts: pd.DataFrame | None
    hypotheses: pd.DataFrame
    rejections: pd.DataFrame
    levels: pd.DataFrame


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
            A mean that would include a failure is NaN. With a cutoff, failures are the unsolved
            runs, and there are solved, only_solver, par2, par10 and shifted_geometric_mean.
        omnibus: The tests that all algorithms are alike, by name. They decide no pair.
        pairs: a, b, and which is `better` (None where no difference was shown); p_value,
            adjusted_p_value and statistic; a's wins, ties and losses; the median_difference and
            mean_difference a - b, with its unadjusted interval from low to high; and the posterior
            `probability` that a is better. With a margin, also probability_better,
            probability_equivalent and probability_worse.
        unit: What the wins, ties and losses count.
        test: The name of the test behind `pairs`, with its adjustment.
        critical_difference: The gap in `ranked_by` from which pairs differ, if one decides all.
        checks: The tests of normality and equal variances on the `residuals`, by name.
        posteriors: The control, or else the best, against each of its 50 strongest rivals.
        by_problem: For cross-validation, the correlated t-test of each pair on each problem.
        triangles: With a `margin`, the control or the best against its 6 strongest rivals.
        solvers: With a cutoff, the virtual best solver and every run's time.
        repeats: With repeated runs, the table of means and spreads, marked for each problem.
        convergence: With checkpoints, Page's test of each pair.
        procedures: With the method "all", the results of every procedure.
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
    unit: Unit = "problem"
    margin: float | str | None = None
    triangles: tuple[Triangle, ...] = ()
    solvers: Solvers | None = None
    repeats: Repeats | None = None
    convergence: Convergence | None = None
    procedures: Procedures | None = None

    def __repr__(self) -> str:
        columns = ["a", "b", "better", "adjusted_p_value", "wins", "ties", "losses"]
        columns += self.pairs.filter(like="probability_").columns.tolist()
        parts = [
            textwrap.fill(" ".join(self.answer), 100),
            *(textwrap.fill(f"Note: {warning}", 100) for warning in self.warnings),
            self.algorithms.to_string(max_rows=60),
            self.pairs[[*columns, "mean_difference"]].to_string(index=False, max_rows=60),
            textwrap.fill(" ".join(self.reasons), 100),
        ]
        return "\n\n".join(parts)
