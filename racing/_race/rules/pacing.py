"""Drops that the budget forces, so that enough of it is left to tell the best few apart."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from racing._race.rules.protocol import Drop, RaceView

_FINALISTS = 2
_STEEPNESS = 1.5
# So few entrants gain nothing from pacing. The final race of a tuning is among them.
_SMALL_FIELD = 6


def pace(view: RaceView, order: Sequence[int], finalists: int = _FINALISTS) -> list[Drop]:
    """Of the columns in `order`, best first, keep as many as the budget can race to the end."""
    left, finalists = view.budget - view.spent, max(finalists, _FINALISTS)
    if view.entrant_count <= _SMALL_FIELD or len(order) <= finalists or left < _FINALISTS:
        return []
    planned = np.array(view._planned_blocks or [len(view.costs)] * len(view.names))
    planned = np.sort(planned[order])[::-1]
    sizes = range(finalists + 1, len(order) + 1)
    kept = finalists + bisect_right(
        sizes, float(left), key=lambda size: _cost(view, planned[:size], finalists)
    )
    return [
        Drop(
            view.names[column],
            rival=view.names[order[0]],
            reason="budget",
            evidence={"place": place, "kept": kept, "evaluations_left": left},
        )
        for place, column in enumerate(order[kept:], kept + 1)
    ]


def _cost(view: RaceView, planned: np.ndarray, finalists: int) -> float:
    """What it takes to finish a race in which the last gets one more block, and the others more.

    Place j of m gets (m / j) ** steepness times the blocks of the last. A budget that is divided
    by a nonlinear function of the field's size follows Shahrampour, Noshad and Tarokh (2016).
    """
    places = np.maximum(np.arange(1, len(planned) + 1), finalists)
    blocks = (len(view.costs) + 1) * (len(planned) / places) ** _STEEPNESS
    if view._block_limit is not None:
        blocks = np.minimum(blocks, view._block_limit)
    return float(np.maximum(blocks - planned, 0).sum())
