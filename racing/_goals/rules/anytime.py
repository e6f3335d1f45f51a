"""The race with a guarantee. Its assumptions and proof are in docs/internals/rules.md."""

from dataclasses import dataclass

import numpy as np

import stats
from racing._goals.rules.protocol import Drop, RaceView

# Leaving a rival out only weakens the case for a drop, and this keeps a decision linear in time.
_MOST_RIVALS = 10


@dataclass(frozen=True)
class AnytimeRace:
    """Drop a candidate once the mean of its rivals' e-values against it reaches 1 / alpha.

    The mean is over all other entrants, and counts 0 for those that have left.
    """

    alpha: float

    def decide(self, view: RaceView) -> list[Drop]:
        order = np.array(view.order())
        costs = view.costs[:, order]
        rivals, everyone = costs[:, :_MOST_RIVALS, None], costs[:, None, :]
        wins, losses = (rivals < everyone).sum(axis=0), (rivals > everyone).sum(axis=0)
        shares = stats.sign_e_value(wins, losses) / (view.entrant_count - 1)
        np.fill_diagonal(shares, 0)
        drops = []
        for loser in np.flatnonzero(shares.sum(axis=0) >= 1 / self.alpha)[::-1]:
            e_value, rival = shares[:, loser].sum(), shares[:, loser].argmax()
            if e_value < 1 / self.alpha:
                continue
            shares[loser : loser + 1] = 0  # so that a circle of defeats leaves somebody
            evidence = {
                "test": "sign e-value",
                "e_value": e_value,
                "wins": losses[rival, loser],
                "losses": wins[rival, loser],
            }
            drops.append(
                Drop(view.names[order[loser]], rival=view.names[order[rival]], evidence=evidence)
            )
        return drops
