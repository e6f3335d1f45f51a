"""The Bayesian Friedman race of Benavoli, Mangili, Corani and Zaffalon (2015), with additions.

It is `cautious` where blocks are few, and counts costs within a `margin` as tied. See
docs/internals/rules.md.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, cast

import numpy as np

import stats
from racing._goals.rules.equivalence import equivalent, leader_first, with_ties
from racing._goals.rules.protocol import Drop, RaceView
from racing._spec.margin import Margin

if TYPE_CHECKING:
    from stats._joint import Statement

# The prior is itself a tie, so a few tied blocks would give certainty without this floor.
_MIN_UNTIED = 5
_DRAWS = 2_000
# The largest fields that `stats` takes.
_MOST_FOR_ALL_PAIRS = 300
_MOST_FOR_LIKENESS = 5_000


@dataclass(frozen=True)
class BayesianRace:
    alpha: float
    epsilon: float
    cautious: bool
    pairs: Literal["leader", "all"]
    margin: Margin | None

    def decide(self, view: RaceView) -> list[Drop]:
        order = view.order()
        if self.margin:
            order = leader_first(view, order, self.margin)
            drops = self._beaten(with_ties(view, order[0], self.margin), order[0])
            drops += equivalent(view, _without(drops, view, order), self.margin, self.alpha)
        else:
            drops = self._beaten(view, order[0])
        drops += self._indistinguishable(view, _without(drops, view, order)[:_MOST_FOR_LIKENESS])
        return drops

    def _beaten(self, view: RaceView, leader: int) -> list[Drop]:
        drops: dict[int, Drop] = {}
        for statement in self._accepted(view, leader):
            winner, loser = cast(int, statement.a), cast(int, statement.b)
            if loser in drops:
                continue
            evidence = {
                "test": "joint Bayesian sign",
                "probability": statement.probability,
                "joint_probability": statement.joint_probability,
                "wins": statement.losses,
                "losses": statement.wins,
            }
            if self.cautious:
                factor = float(stats.sign_e_value(statement.wins, statement.losses))
                if factor < 1 / self.alpha:
                    continue
                evidence["bayes_factor"] = factor
            drops[loser] = Drop(view.names[loser], rival=view.names[winner], evidence=evidence)
        if len(drops) == len(view.names):  # a circle of defeats
            del drops[leader]
        return list(drops.values())

    def _accepted(self, view: RaceView, leader: int) -> "tuple[Statement, ...]":
        """The joint comparisons. Where the omnibus test cannot apply, they do not wait for it."""
        all_pairs = self.pairs == "all" and len(view.names) <= _MOST_FOR_ALL_PAIRS
        if self.cautious and not all_pairs and not self._has_strong_lead(view, leader):
            return ()  # the usual case, which needs no draws
        omnibus = stats.bayesian_friedman(view.costs, alpha=self.alpha)
        if omnibus.applicable and not omnibus.rejected:
            return ()
        return stats.joint_comparisons(
            view.costs,
            control=None if all_pairs else leader,
            alpha=self.alpha,
            draws=_DRAWS,
            seed=view.rng,
            min_untied=_MIN_UNTIED,
        ).accepted

    def _has_strong_lead(self, view: RaceView, leader: int) -> bool:
        own = view.costs[:, leader, None]
        factors = stats.sign_e_value((own < view.costs).sum(axis=0), (own > view.costs).sum(axis=0))
        return bool(factors.max() >= 1 / self.alpha)

    def _indistinguishable(self, view: RaceView, order: list[int]) -> list[Drop]:
        """Of each pair that wins equally often, the worse goes, provided that the better stays."""
        if len(order) < 2 or not self._enough_blocks(len(view.costs)):
            return []
        alike = stats.indistinguishability(view.costs[:, order], epsilon=self.epsilon)
        stays = np.ones(len(order), dtype=bool)
        drops = []
        for worse in np.flatnonzero(np.tril(alike > 1 - self.alpha, -1).any(axis=1)):
            chances = np.where(stays[:worse], alike[worse, :worse], 0)
            better = chances.argmax()
            if chances[better] > 1 - self.alpha:
                stays[worse] = False
                drops.append(
                    Drop(
                        view.names[order[worse]],
                        rival=view.names[order[better]],
                        reason="indistinguishable",
                        evidence={"probability": chances[better], "epsilon": self.epsilon},
                    )
                )
        return drops

    def _enough_blocks(self, blocks: int) -> bool:
        """A difference that shows on 2 epsilon of all blocks must have had its chance to show."""
        return blocks * math.log(1 - 2 * self.epsilon) <= math.log(self.alpha)


def _without(drops: list[Drop], view: RaceView, order: list[int]) -> list[int]:
    gone = {drop.candidate for drop in drops}
    return [column for column in order if view.names[column] not in gone]
