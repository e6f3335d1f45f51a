"""The winner of a race whose last evaluations, however they end, cannot change it."""

import numpy as np

import stats
from racing._history import History


def certain_winner(history: History) -> int | None:
    """The live candidate with the best mean rank on all planned blocks, if that is known already.

    Its lead on the complete blocks must outlast coming last in each of the others, while its rival
    comes first. So it is the very candidate that waiting would name.
    """
    field = list(history.live)
    block_count = 1 + max(block for each, block in history.planned if each in history.live)
    rows = ([history.evaluations.get((each, at)) for each in field] for at in range(block_count))
    complete = [[history.loss(run) for run in row if run] for row in rows if all(row)]
    if len(field) < 2 or not complete:
        return None
    rank_sums = stats.mean_ranks(np.array(complete)) * len(complete)
    first, second = np.argsort(rank_sums)[:2]
    most_swing = (len(field) - 1) * (block_count - len(complete))
    is_certain = round(rank_sums[second] - rank_sums[first], 6) > most_swing
    return field[first] if is_certain else None
