"""Comparing candidates whose runs were partly capped."""

from collections.abc import Sequence

import numpy as np

from racing._history import History
from racing._race.capped.settings import SETTINGS


class Scoreboard:
    """A row for each block and a column for each of the field, with NaN for what was not run.

    `bounds` has a capped run at its cap, and stand-ins for failures.
    """

    def __init__(self, history: History, field: Sequence[int]) -> None:
        self._history, self.field = history, field
        losses = history.losses
        columns = [losses.columns.get(each, {}) for each in field]
        shape = (1 + max(max(column, default=0) for column in columns), len(field))
        self.losses, self.is_capped = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
        for at, column in enumerate(columns):
            self.losses[list(column), at] = list(column.values())
        self._places = {each: at for at, each in enumerate(field)}
        for candidate, block in losses.capped:
            if candidate in self._places:
                self.is_capped[block, self._places[candidate]] = True
        self.losses = self.losses[: history.block_limit]
        self.is_capped = self.is_capped[: history.block_limit]
        self.bounds = losses.with_stand_ins(self.losses, np.arange(len(self.losses))[:, None])

    def order(self) -> list[int]:
        """By the mean cost, best first. Each is paired with the leader, on the blocks of both.

        A capped run counts as a multiple of its cap, and as no better than any that finished.
        """
        is_known = np.isfinite(self.losses) & ~self.is_capped
        worst = np.where(is_known, self.losses, -np.inf).max(axis=1, keepdims=True)
        guesses = np.maximum(SETTINGS.slack * np.where(self.is_capped, self.bounds, 0), worst)
        costs = np.where(self.is_capped, guesses, self.bounds) / len(self.bounds)
        met = np.count_nonzero(~np.isnan(costs), axis=0)
        leader = self._history.leader
        anchor = self._places[leader] if leader in self._places else met.argmax()
        gaps = costs - costs[:, anchor, None]
        shared = np.count_nonzero(~np.isnan(gaps), axis=0)
        means = np.where(shared, np.nansum(gaps, axis=0) / np.maximum(shared, 1), np.inf)
        is_other = [each != self._history.default for each in self.field]
        return [self.field[at] for at in np.lexsort((np.array(is_other), means))]

    def telling_blocks(self) -> np.ndarray:
        """Those that the whole field has met, unless every run there was capped."""
        return np.flatnonzero(~np.isnan(self.losses).any(axis=1) & ~self.is_capped.all(axis=1))

    def capped_runs(self, candidate: int, blocks: np.ndarray) -> int:
        return int(self.is_capped[blocks, self._places[candidate]].sum())

    def is_clearly_behind(self, candidate: int, rival: int, blocks: np.ndarray) -> bool:
        """Whether it takes a multiple of its rival's time, or more than a time-out would make up.

        A test sees only the time-outs that have happened. Without this margin it would drop a
        steady candidate for one that is a little faster and has been lucky so far.
        """
        if self.capped_runs(rival, blocks):
            return False
        own, other = (self._total(each, blocks) for each in (candidate, rival))
        return own > min(SETTINGS.slack * other, other + self._history.pricing.least_stand_in)

    def is_no_cheaper(self, candidate: int, rival: int, blocks: np.ndarray) -> bool:
        """Whether its total is at least its rival's, which no cap may have cut short."""
        if self.is_capped[:, self._places[rival]].any():
            return False
        return self._total(candidate, blocks) >= self._total(rival, blocks)

    def cannot_catch_up(self, candidate: int, rival: int) -> bool:
        """Whether it has already cost more than its rival did on all the blocks that there are."""
        history = self._history
        if history.losses.depth(rival) != history.block_limit:
            return False
        everything = np.arange(len(self.bounds))
        return self._total(candidate, everything) > self._total(rival, everything)

    def _total(self, candidate: int, blocks: np.ndarray) -> float:
        with np.errstate(over="ignore"):
            return float(np.nansum(self.bounds[blocks, self._places[candidate]]))
