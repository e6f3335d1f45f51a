"""From what is believed of some candidates to their front, its compromise, and their order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from racing._history.records import Ending
from racing._race.front.scale import Curve
from racing._race.front.settings import SETTINGS
from racing._race.front.volume import Frame, gaps, thinned, undominated

_COMPROMISE = "the most even compromise on the front"
_LIKELIEST = "the best chance to meet the constraints"
_NEAREST = "the least excess over the constraints"


class Choice(NamedTuple):
    """`ranking` starts with the compromise and the rest of the `front`.

    The front is empty if no candidate seems to meet the constraints. The nearest then leads.
    """

    ranking: tuple[int, ...]
    front: tuple[int, ...]
    criterion: str

    def ending(self, stop_reason: str) -> Ending:
        return Ending(self.ranking, self.criterion, stop_reason, self.front)


@dataclass(frozen=True)
class Outlook:
    """Each array has a row for each of the `field`, and `means` a column for each objective.

    `covariances` gives a matrix for each objective, of the errors of these rows' means. `chances`
    are those of meeting all constraints, and `excess` is by how much they seem to be missed.
    `criterion` says what a single objective's mean is. A member of the front must add at least
    `least_share` of its hypervolume.
    """

    field: Sequence[int]
    means: np.ndarray
    curves: Sequence[Curve]
    covariances: Callable[[np.ndarray], np.ndarray]
    chances: np.ndarray
    excess: np.ndarray
    has_worked: np.ndarray
    criterion: str
    least_share: float = 0.0

    def choice(self, most: int, confidence: float = SETTINGS.confidence) -> Choice:
        """The front has at most so many members, which together have the most hypervolume."""
        usable = self.has_worked | ~self.has_worked.any()
        is_safe = usable & (self.chances >= confidence)
        criterion = f"{self.criterion} within the constraints"
        criterion = _COMPROMISE if self.means.shape[1] > 1 else criterion
        if not is_safe.any() and (is_within := usable & (self.excess == 0)).any():
            least = self.chances[is_within].max() - SETTINGS.equal_chances
            is_safe, criterion = is_within & (self.chances >= least), _LIKELIEST
        if not is_safe.any():
            rows = np.lexsort((self.means.sum(axis=1), self.excess, ~usable))
            return Choice(self._named(rows), (), _NEAREST)
        front = self._front(np.flatnonzero(is_safe), most)
        distances = gaps(self.means, self.means[front]).clip(0)
        rows = np.lexsort((-self.chances, distances, self.excess, ~is_safe, ~usable))
        ranking = self._named(np.r_[front, rows[~np.isin(rows, front)]])
        return Choice(ranking, ranking[: len(front)], criterion)

    def answer(self, most: int) -> Choice:
        """Like `choice`, but an objective in which the front differs only by noise has no say.

        Its luckiest configs would otherwise pull the compromise away from the best ones.
        """
        choice = self.choice(most)
        if len(choice.front) < 2:
            return choice
        rows = self.rows_of(choice.front)
        covariances, means = self.covariances(rows), self.means[rows].T
        variances = np.einsum("mii->mi", covariances)
        errors = np.sqrt((variances[:, :, None] + variances[:, None] - 2 * covariances).clip(0))
        differences = means[:, :, None] - means[:, None]
        is_clear = (differences > SETTINGS.clear_difference * errors).any(axis=(1, 2))
        return replace(self, means=self.means * is_clear).choice(most) if is_clear.any() else choice

    def frame(self, rows: Sequence[int] | np.ndarray, reach: float = SETTINGS.reach) -> Frame:
        return Frame.around(self.means[np.asarray(rows)], self.curves, reach)

    def rows_of(self, candidates: Sequence[int]) -> np.ndarray:
        rows = {each: row for row, each in enumerate(self.field)}
        return np.array([rows[each] for each in candidates], dtype=int)

    def _front(self, rows: np.ndarray, most: int) -> np.ndarray:
        """The compromise comes first: its worst objective is the least far from the best."""
        rows = rows[undominated(self.means[rows])]
        rows = rows[thinned(self.frame(rows).place(self.means[rows]), most, self.least_share)]
        means = self.means[rows]
        regrets = (means - means.min(axis=0)) / np.ptp(means, axis=0).clip(1e-300)
        return rows[np.lexsort((regrets[:, 0], regrets.sum(axis=1), regrets.max(axis=1)))]

    def _named(self, rows: np.ndarray) -> tuple[int, ...]:
        return tuple(self.field[row] for row in rows.tolist())
