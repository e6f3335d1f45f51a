"""The link between a run's history and its search."""

from functools import cached_property
from typing import Any

import numpy as np

from racing._history.history import History
from racing._search import Beliefs, Evidence, Search, build_search
from racing._space import Space


class Assessor:
    """Beliefs follow from the history alone. They are kept only to save the work."""

    def __init__(self, space: Space, search: str, history: History, by_mean: bool) -> None:
        self._space, self._search_name, self._history = space, search, history
        self._by_mean = by_mean
        self._points = np.empty((0, len(space.names)))
        self._latest: tuple[tuple[int, int], Beliefs] | None = None

    @cached_property
    def _search(self) -> Search:
        """Built late, so that the first evaluations do not wait for SciPy to load."""
        return build_search(self._search_name, self._space)

    @property
    def criterion(self) -> str:
        return f"{self._search.criterion} {'cost' if self._by_mean else 'score'}"

    @property
    def points(self) -> np.ndarray:
        if new := self._history.candidates[len(self._points) :]:
            self._points = np.vstack([self._points, *(self._space.locate(c.config) for c in new)])
        return self._points

    def beliefs(self) -> Beliefs:
        columns = self._history.losses.columns
        state = (sum(map(len, columns.values())), len(self._history.candidates))
        if self._latest is None or self._latest[0] != state:
            self._latest = (state, self._search.assess(self._evidence(), self._stored_notes()))
        return self._latest[1]

    def new_notes(self) -> dict[str, Any]:
        notes = self.beliefs().notes
        return {} if notes == self._stored_notes() else notes

    def _stored_notes(self) -> dict[str, Any]:
        return next((each.notes for each in reversed(self._history.decisions) if each.notes), {})

    def _evidence(self) -> Evidence:
        table = self._history.losses
        columns = table.columns.values()
        candidates = np.repeat(list(table.columns), [len(column) for column in columns])
        blocks = np.array([block for column in columns for block in column])
        losses = np.array([loss for column in columns for loss in column.values()])
        if self._by_mean:
            losses = table.with_stand_ins(losses, blocks)
        return Evidence(self.points, candidates, blocks, losses, self._by_mean, table.block_limit)
