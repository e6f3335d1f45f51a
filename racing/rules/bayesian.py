"""The Bayesian Friedman race of Benavoli, Mangili, Corani and Zaffalon (2015)."""

import math
from dataclasses import dataclass

import numpy as np

import stats
from racing.rules.protocol import Drop, RaceView

# The prior is itself a tie, so a few tied blocks would give certainty without this floor.
_MIN_UNTIED = 5
_DRAWS = 4_000


@dataclass(frozen=True)
class BayesianRace:
    alpha: float
    epsilon: float

    def decide(self, view: RaceView) -> list[Drop]:
        order = view.order()
        beaten = self._beaten(view, order[0])
        gone = {drop.candidate for drop in beaten}
        rest = [column for column in order if view.names[column] not in gone]
        return beaten + self._indistinguishable(view, rest)

    def _beaten(self, view: RaceView, leader: int) -> list[Drop]:
        """The joint comparisons. Where the omnibus test cannot apply, they do not wait for it."""
        omnibus = stats.bayesian_friedman(view.costs, alpha=self.alpha)
        if omnibus.applicable and not omnibus.rejected:
            return []
        comparisons = stats.joint_comparisons(
            view.costs,
            control=leader,
            alpha=self.alpha,
            draws=_DRAWS,
            seed=view.rng,
            min_untied=_MIN_UNTIED,
        )
        return [
            Drop(
                view.names[statement.b],  # type: ignore[call-overload]
                rival=view.names[leader],
                evidence={
                    "test": "joint Bayesian sign",
                    "probability": statement.probability,
                    "joint_probability": statement.joint_probability,
                    "wins": statement.losses,
                    "losses": statement.wins,
                },
            )
            for statement in comparisons.accepted
        ]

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
