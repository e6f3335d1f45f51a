"""F-races: an omnibus test, and if it rejects, a comparison of each candidate with the leader."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

import stats
from racing._goals.rules.protocol import Drop, RaceView

_OMNIBUS = {
    "friedman": lambda view: stats.friedman(view.costs),
    "iman-davenport": lambda view: stats.iman_davenport(view.costs),
    "aligned": lambda view: stats.aligned_ranks(view.finite_costs),
    "quade": lambda view: stats.quade(view.finite_costs),
}


@dataclass(frozen=True)
class _FRace:
    alpha: float
    omnibus: str
    adjust: Any

    def _after_omnibus(
        self,
        view: RaceView,
        test: Literal["sign", "friedman", "exact", "conover"],
        alternative: Literal["less", "two-sided"],
    ) -> list[Drop]:
        omnibus_p = _OMNIBUS[self.omnibus](view).p_value
        if omnibus_p >= self.alpha:
            return []
        leader, *rivals = view.order()
        p_values = stats.control_p_values(view.costs, leader, test=test, alternative=alternative)
        p_values = p_values[rivals]
        if self.adjust != "none":
            p_values = stats.adjust(p_values, self.adjust)
        return [
            Drop(
                view.names[rivals[position]],
                rival=view.names[leader],
                evidence={
                    "test": test,
                    "p_value": p_values[position],
                    "omnibus_p_value": omnibus_p,
                },
            )
            for position in np.flatnonzero(p_values < self.alpha)
        ]


@dataclass(frozen=True)
class SignRace(_FRace):
    """One-sided sign tests: Benavoli et al. (2015), sections 3 and 7.1."""

    def decide(self, view: RaceView) -> list[Drop]:
        return self._after_omnibus(view, "sign", "less")


@dataclass(frozen=True)
class MeanRankRace(_FRace):
    """One-sided tests on mean ranks, by z or by the exact law of Eisinga et al. (2017)."""

    exact: bool = False

    def decide(self, view: RaceView) -> list[Drop]:
        return self._after_omnibus(view, "exact" if self.exact else "friedman", "less")


@dataclass(frozen=True)
class ConoverRace(_FRace):
    """Conover's two-sided test, and Wilcoxon's when two are left, as in irace."""

    def decide(self, view: RaceView) -> list[Drop]:
        if len(view.names) > 2:
            return self._after_omnibus(view, "conover", "two-sided")
        # Wilcoxon weighs the sizes of the differences, so it may side against the leader by rank.
        for winner, loser in ((0, 1), (1, 0)):
            costs = view.finite_costs
            p_value = (
                2 * stats.wilcoxon(costs[:, winner], costs[:, loser], alternative="less").p_value
            )
            if p_value < self.alpha:
                evidence = {"test": "wilcoxon", "p_value": p_value}
                return [Drop(view.names[loser], rival=view.names[winner], evidence=evidence)]
        return []
