"""What a method is asked, and what it gives back."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import pandas as pd

from stats._adjust import Adjustment, adjust
from stats._checks import CheckResult
from stats._compare.result import Method
from stats._compare.table import Prepared
from stats._compare.words import counted
from stats._families import Pairs
from stats._input import Direction, Floats
from stats._omnibus import OmnibusResult

Ranking: TypeAlias = Literal["friedman", "aligned", "quade"]

NOT_FAMILYWISE = ("none", "finner", "li")


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    table: Prepared
    pairs: Pairs
    control: Hashable | None
    direction: Direction
    alpha: float
    adjustment: Adjustment
    margin: float | str | None
    cutoff: float | None

    def adjusted(self, statistics: Floats, p_values: Floats) -> pd.DataFrame:
        adjusted = adjust(p_values, self.adjustment, alpha=self.alpha)
        return pd.DataFrame(
            {"p_value": p_values, "adjusted_p_value": adjusted, "statistic": statistics}
        )

    def suffix(self) -> str:
        """What follows the name of a test. One pair needs no adjustment."""
        return f", {self._procedure}" if len(self.pairs.a) > 1 else ""

    def adjustment_reasons(self) -> list[str]:
        is_held = len(self.pairs.a) > 1 and self.adjustment not in NOT_FAMILYWISE
        return [self.family_reason(self._procedure)] if is_held else []

    def family_reason(self, procedure: str) -> str:
        family = "pair" if self.control is None else "comparison"
        suffix = "" if self.control is None else " with the control"
        return (
            f"{procedure} holds the chance of any false difference among the "
            f"{counted(len(self.pairs.a), family)}{suffix} to {100 * self.alpha:g}%."
        )

    @property
    def _procedure(self) -> str:
        name = self.adjustment.removesuffix("-inverted").removesuffix("-monotone")
        return "no adjustment" if name == "none" else f"{name.title()}'s adjustment"


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """`tests` has a row for each pair, and a statistic that is positive where a scores higher.

    A Bayesian method has no p-values, and says in the column `shown` which pairs differ.
    `pools_ranks` marks the methods under which a pair's result depends on the other algorithms.
    """

    method: Method
    test: str
    tests: pd.DataFrame
    reasons: list[str]
    warnings: list[str] = field(default_factory=list)
    ranked_by: Literal["mean_rank", "mean"] = "mean_rank"
    ranking: Ranking = "friedman"
    pools_ranks: bool = False
    omnibus: dict[str, OmnibusResult] = field(default_factory=dict)
    critical_difference: float | None = None
    checks: dict[str, CheckResult] = field(default_factory=dict)
    residuals: Floats | None = None
    by_problem: pd.DataFrame | None = None
