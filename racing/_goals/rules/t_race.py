"""The race by paired t-tests, for users who care about the mean cost."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

import stats
from racing._goals.rules.protocol import Criterion, Drop, RaceView


@dataclass(frozen=True)
class TRace:
    """Drop whoever differs from the leader in a two-sided, uncorrected test, as irace does."""

    alpha: float
    criterion: ClassVar[Criterion] = "mean cost"

    def decide(self, view: RaceView) -> list[Drop]:
        leader = view.order(self.criterion)[0]
        p_values = stats.control_p_values(view.finite_costs, leader, test="t")
        return [
            Drop(
                view.names[loser],
                rival=view.names[leader],
                evidence={
                    "test": "paired t",
                    "p_value": p_values[loser],
                    **_mean_difference(view, loser, leader),
                },
            )
            for loser in np.flatnonzero(p_values < self.alpha).tolist()
        ]


def _mean_difference(view: RaceView, loser: int, leader: int) -> dict[str, float]:
    """Stand-ins for failures steer the test, but a mean of them is no figure to show."""
    if np.isinf(view.costs[:, [loser, leader]]).any():
        return {}
    return {"mean_difference": float(view.mean_costs[loser]) - float(view.mean_costs[leader])}
