"""The winner of a race whose last evaluations, however they end, cannot change it."""

import numpy as np

import stats
from racing._history import History


def mean_ranks_if_certain(history: History) -> dict[int, float] | None:
    """The live candidates' mean ranks on the complete blocks, if those settle who is the best.

    Its lead must outlast coming last in each of the other planned blocks, while its rival comes
    first. So it is the very candidate that waiting would name.
    """
    field = list(history.live)
    block_count = 1 + max((at for each, at in history.planned if each in history.live), default=0)
    rows = ([history.evaluations.get((each, at)) for each in field] for at in range(block_count))
    complete = [[history.loss(run) for run in row if run] for row in rows if all(row)]
    if len(field) < 2 or not complete or history.repeats_itself:
        return None
    ranks = stats.mean_ranks(np.array(complete))
    first, second = np.sort(ranks)[:2] * len(complete)
    most_swing = (len(field) - 1) * (block_count - len(complete))
    is_certain = round(second - first, 6) > most_swing
    return dict(zip(field, ranks.tolist(), strict=True)) if is_certain else None
