"""Whom the paired evidence rules out."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from racing._race.front.board import Board
from racing._race.front.settings import SETTINGS
from racing._race.rules import Drop


def dominated(board: Board, names: Sequence[str], order: Sequence[int], alpha: float) -> list[Drop]:
    """`order` has the columns, the best first. Only a better one that stays can put one out."""
    out: dict[int, Drop] = {}
    for place, rival in enumerate(order[: SETTINGS.most_rivals]):
        if rival not in out:
            for column, drop in _lost_to(board, names, rival, alpha):
                if column not in order[: place + 1]:
                    out.setdefault(column, drop)
    return [out[column] for column in sorted(out)]


def is_settled(board: Board, alpha: float) -> bool:
    """Whether all surely meet the constraints, and each is shown to lead each other somewhere."""
    size, count = len(board.field), board.objective_count
    if not 1 < size <= SETTINGS.most_rivals or board.depth < SETTINGS.fewest_to_be_certain:
        return False
    if board.outlook.chances.min() < SETTINGS.certainty:
        return False
    for rival in range(size):
        sides, p_values = board.tests_against(rival)
        leads = ((sides[:count] < 0) & (p_values[:count] < alpha / size)).any(axis=0)
        if leads.sum() < size - 1:
            return False
    return True


def _lost_to(
    board: Board, names: Sequence[str], rival: int, alpha: float
) -> Iterator[tuple[int, Drop]]:
    """Dominance needs the test of every objective to reject, so it needs no correction for their
    number (Berger 1982). A rival must also be sure to meet the constraints, or be the safer."""
    count, chances = board.objective_count, board.outlook.chances
    sides, p_values = board.tests_against(rival)
    is_no_better = (sides >= 0) & (p_values < alpha)
    is_no_safer = is_no_better[count:].all(axis=0)
    can_be_certain = board.depth >= SETTINGS.fewest_to_be_certain
    is_safe = can_be_certain and chances[rival] >= SETTINGS.certainty
    is_outdone = is_no_better[:count].all(axis=0) & (is_no_safer | is_safe)
    is_tied = np.count_nonzero(sides[:count], axis=0) == 0
    is_beyond = can_be_certain & (chances <= SETTINGS.hopeless)
    is_beyond &= is_no_safer | (chances[rival] > SETTINGS.hopeless)
    for column in np.flatnonzero(is_outdone | is_beyond).tolist():
        drop = partial(Drop, names[column], rival=names[rival])
        if is_beyond[column]:
            chance = {"chance_to_meet": chances[column]}
            yield column, drop(rival=None, reason="infeasible", evidence=chance)
        elif not is_tied[column]:
            test = {"test": "paired t", "p_value": p_values[:count, column].max()}
            yield column, drop(reason="dominated", evidence=test)
        elif board.depth >= SETTINGS.fewest_ties:
            yield column, drop(reason="indistinguishable", evidence={"ties": board.depth})
