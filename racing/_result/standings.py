"""The candidates from best to worst, at any moment of a run."""

from dataclasses import dataclass

import numpy as np

import stats
from racing._history import History, Mean


@dataclass(frozen=True)
class Standing:
    """`mean` is over the candidate's own blocks, so only `gap` compares it fairly with others.

    `gap` is its mean cost less the best one's, on the blocks where both have a cost. `mean_rank`
    is among the survivors. `state` is `best`, `live`, or the reason for which it was dropped.
    """

    candidate: int
    name: str
    state: str
    blocks: int
    mean: Mean
    mean_rank: float | None
    gap: float | None


def survivors(history: History) -> list[int]:
    """The live candidates, the best first."""
    if history.ending:
        return list(history.ending.ranking)
    ranks = _mean_ranks(history, list(history.live))
    return sorted(history.live, key=lambda each: (each != history.leader, ranks.get(each, 0.0)))


def best_so_far(history: History) -> int | None:
    """The leader. Before the first decision, the best on the blocks that all have finished."""
    if history.leader is not None or not history.rounds:
        return history.leader
    first, finished = history.rounds[0], history.evaluations
    rows = [
        [history.loss(finished[each, block]) for each in first.entrants]
        for block in sorted({block for _, block in first.cells})
        if all((each, block) in finished for each in first.entrants)
    ]
    if not rows or np.isposinf(rows).all():
        return None
    return first.entrants[int(stats.mean_ranks(rows).argmin()) if first.entrants[1:] else 0]


def standings(history: History, most: int | None = None) -> list[Standing]:
    """Survivors first, then the others by how many blocks they lasted."""
    live, losses = survivors(history), history.losses
    ranks = _mean_ranks(history, live)
    rest = set(range(len(history.candidates))).difference(live)
    order = [*live, *sorted(rest, key=lambda each: (-losses.count(each), each))]

    def standing(candidate: int) -> Standing:
        blocks = list(losses.columns.get(candidate, ()))
        gap = None if history.leader is None else losses.gap(candidate, history.leader)
        return Standing(
            candidate=candidate,
            name=history.candidates[candidate].name,
            state=_state(history, candidate),
            blocks=len(blocks),
            mean=history.mean(candidate, blocks),
            mean_rank=ranks.get(candidate),
            gap=None if gap is None else history.sign * gap + 0.0,
        )

    table = [standing(each) for each in order[:most]]
    losers = table[len(live) :]
    losers.sort(key=lambda row: (-row.blocks, row.mean.unpriced, history.sign * (row.gap or 0.0)))
    return table[: len(live)] + losers


def _state(history: History, candidate: int) -> str:
    if candidate == history.leader:
        return "best"
    if candidate in history.dropped:
        return history.dropped[candidate].reason
    return "live"


def _mean_ranks(history: History, field: list[int]) -> dict[int, float]:
    common = history.losses.common(field) if len(field) > 1 else ()
    return dict(zip(field, stats.mean_ranks(common).tolist(), strict=True)) if len(common) else {}
