"""The goal of several objectives: a front of configs that no other dominates."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from racing._goals.hypervolume import (
    Frame,
    contributions,
    gaps,
    layers,
    thinned,
    undominated,
    volume,
)
from racing._goals.paired import PairedTable
from racing._goals.protocol import Acquisition, Estimates, MayOust, Ranking
from racing._goals.rules import Drop
from racing._history import History
from racing._history.records import FRONT, Ending
from racing._model.scale import Curve

if TYPE_CHECKING:
    from racing._model.beliefs import Beliefs, Predictions

FEWEST_TO_BE_CERTAIN = 10
"""Blocks. Fewer often miss the large instances that decide a mean."""
_REACH, _REACH_OF_A_SEARCH, _FAR_REACH = 0.1, 0.3, 10.0
"""The hypervolume's reference point lies this share of the front's range beyond its ends. A search
looks further, so that the front can grow, and now and then far beyond."""
_SHARE_OF_FAR_DRAWS = 0.1
_CLEAR_DIFFERENCE = 3.5
"""In standard errors. The ends of a front are the luckiest of many, so less is often noise."""
_LEAST_SHARE = 0.001
"""A search tries many near-copies. One that adds less of the hypervolume is left out."""
_NEGLIGIBLE, _STEEP = 0.005, 20.0
"""A member is nearly dominated by one that loses at most this share in any objective, and gains so
many times more in another."""
_MOST_RIVALS = 40
_DRAWS = 64
_PRIOR_BLOCKS = 2
"""The field's usual noise counts like so many blocks of a candidate's own."""
_UNKNOWN_NOISE = 0.3
"""The deviation of one score, until a second block tells it."""


@dataclass(frozen=True)
class Pareto:
    """`alpha` is the level of the tests of dominance."""

    history: History
    alpha: float
    is_bounded: bool = False

    def rank(self, estimates: Estimates, most: int, rows: np.ndarray | None = None) -> Ranking:
        return self._ranking(estimates, estimates.means, most, rows)

    def choose(self, estimates: Estimates, most: int, rows: np.ndarray | None = None) -> Ranking:
        """An objective in which the front differs only by noise has no say. Its luckiest configs
        would otherwise pull the compromise away from the best ones."""
        ranking = self.rank(estimates, most, rows)
        front = rows_of(estimates, ranking.front)
        covariances, means = estimates.covariances(front), estimates.means[front].T
        variances = np.einsum("mii->mi", covariances)
        errors = np.sqrt((variances[:, :, None] + variances[:, None] - 2 * covariances).clip(0))
        is_clear = (means[:, :, None] - means[:, None] > _CLEAR_DIFFERENCE * errors).any(
            axis=(1, 2)
        )
        if not is_clear.any():
            return ranking
        return self._ranking(estimates, estimates.means * is_clear, most, rows)

    def ending(self, ranking: Ranking, stop_reason: str) -> Ending:
        return Ending(ranking.order, ranking.criterion, stop_reason, ranking.front)

    def notes(self, ranking: Ranking) -> dict[str, object]:
        return {FRONT: list(ranking.front)}

    def eliminate(
        self, table: PairedTable, ranking: Ranking, may_oust: MayOust | None = None
    ) -> list[Drop]:
        """Only a better candidate that stays can put one out."""
        order, out = rows_of(table, ranking.order).tolist(), dict[int, Drop]()
        for place, rival in enumerate(order[:_MOST_RIVALS] if table.is_due else ()):
            if rival not in out:
                for column, drop in self._dominated_by(table, rival):
                    if column not in order[: place + 1] and (
                        not may_oust or may_oust(rival)[column]
                    ):
                        out.setdefault(column, drop)
        return [out[column] for column in sorted(out)]

    def by_promise(self, table: PairedTable, ranking: Ranking) -> Sequence[int]:
        front = rows_of(table, ranking.front)
        promise = expected_contributions(table, front, np.ones((_DRAWS, len(table.field)), bool))
        promise[front] = np.inf
        return [table.field[at] for at in np.lexsort((distances_to(table, front), -promise))]

    def finalist_count(self, ranking: Ranking) -> int:
        """More than the front, since its members still change."""
        return 2 * len(ranking.front)

    def why_settled(self, table: PairedTable) -> str | None:
        """Each survivor must be shown to lead each other in some objective."""
        size, count = len(table.field), table.objective_count
        if size == 1:
            return "one candidate is left"
        if size > _MOST_RIVALS or table.depth < FEWEST_TO_BE_CERTAIN:
            return None
        for rival in range(size):
            sides, p_values = table.tests_against(rival)
            leads = ((sides[:count] < 0) & (p_values[:count] < self.alpha / size)).any(axis=0)
            if leads.sum() < size - 1:
                return None
        return "every survivor is shown to be on the front"

    def reconsider(self, table: PairedTable, leader: int, others: Sequence[int]) -> list[int]:
        return []

    def finalists(self, estimates: "Predictions", count: int, most: int) -> list[int]:
        ranking = self.rank(estimates, most)
        return list(ranking.order[: max(len(ranking.front), count)])

    def acquisition(self, beliefs: "Beliefs", front: Sequence[int]) -> Acquisition:
        means = np.array([each.means[list(front)] for each in beliefs.objectives]).T
        curves = [each.curve for each in beliefs.objectives]
        near, far = (Frame.around(means, curves, each) for each in (_REACH_OF_A_SEARCH, _FAR_REACH))
        return _HypervolumeImprovement(near, far)

    def _ranking(
        self, estimates: Estimates, means: np.ndarray, most: int, rows: np.ndarray | None
    ) -> Ranking:
        """The front has at most so many members, which together have the most hypervolume."""
        rows = np.arange(len(means)) if rows is None else rows
        has_worked = np.array([self.history.has_worked(estimates.field[row]) for row in rows])
        front = rows[has_worked | ~has_worked.any()]
        front = front[undominated(means[front])]
        places = Frame.around(means[front], estimates.curves, _REACH).place(means[front])
        front = front[thinned(places, most, _LEAST_SHARE if estimates.beliefs else 0.0)]
        front = front[_by_evenness(means[front], estimates.curves)]
        rest = rows[np.lexsort((gaps(means[rows], means[front]).clip(0), ~has_worked))]
        order = tuple(estimates.field[row] for row in (*front, *rest[~np.isin(rest, front)]))
        return Ranking(order, order[: len(front)], "the most even compromise on the front")

    def _dominated_by(self, table: PairedTable, rival: int) -> Iterator[tuple[int, Drop]]:
        """Dominance needs the test of every objective to reject, so it needs no correction for
        their number (Berger 1982)."""
        names, count = table.view.names, table.objective_count
        sides, p_values = (each[:count] for each in table.tests_against(rival))
        for column in np.flatnonzero(((sides >= 0) & (p_values < self.alpha)).all(axis=0)).tolist():
            if sides[:, column].any():
                test = {"test": "paired t", "p_value": p_values[:, column].max()}
                yield (
                    column,
                    Drop(names[column], rival=names[rival], reason="dominated", evidence=test),
                )
            elif table.depth >= FEWEST_TO_BE_CERTAIN:
                ties = {"ties": table.depth}
                tie = Drop(
                    names[column], rival=names[rival], reason="indistinguishable", evidence=ties
                )
                yield column, tie


@dataclass(frozen=True)
class _HypervolumeImprovement:
    """Thompson sampling of Daulton, Balandat and Bakshy's (2021) noisy improvement."""

    near: Frame
    far: Frame

    def priorities(self, scores: np.ndarray) -> np.ndarray:
        """By front, and on a front by what each adds to it."""
        places = self.near.place(scores)
        shares = contributions(places)
        return layers(places) - shares / (2 * shares.max() or 1)

    def best_addition(
        self, scores: np.ndarray, chosen: np.ndarray, rng: np.random.Generator
    ) -> int:
        """If nothing adds to the `chosen`, the nearest to doing so, which may be one of them."""
        frame = self.far if rng.random() < _SHARE_OF_FAR_DRAWS else self.near
        places, base = frame.place(scores), frame.place(chosen)
        if not len(base):
            return int(places.sum(axis=1).argmin())
        base = base[undominated(base)]
        distances = gaps(places, base)
        order = np.argsort(distances, kind="stable")
        rows = order[((distances < 0) & (places < 1).all(axis=1))[order]][:_MOST_RIVALS]
        volumes = [volume(np.vstack([base, places[row]])) for row in rows]
        return int(rows[np.argmax(volumes)] if len(rows) else order[0])


def rows_of(estimates: Estimates, candidates: Sequence[int]) -> np.ndarray:
    rows = {each: row for row, each in enumerate(estimates.field)}
    return np.array([rows[each] for each in candidates], dtype=int)


def distances_to(table: PairedTable, front: np.ndarray) -> np.ndarray:
    """By how many deviations of the noise each of the field is behind these rows."""
    means = table.means / _noise(table)
    return gaps(means, means[front]).clip(0)


def expected_contributions(table: PairedTable, span: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The hypervolume that each may add, in a frame around the rows of `span`.

    `counts` has a row of flags for each draw. Draws weigh the blocks at random (Wu's 1986 wild
    bootstrap), so similar configs err alike.
    """
    depth, rng = table.residuals.shape[1], table.rng
    own = rng.standard_normal((len(counts), depth)) @ table.residuals
    usual = _noise(table)[:, None, None] * rng.standard_normal(own.shape)
    shifts = (own + math.sqrt(_PRIOR_BLOCKS) * usual) / depth
    frame = Frame.around(table.means[span], table.curves, _REACH)
    places = frame.place(table.means + shifts.transpose(1, 2, 0))
    places[~counts] = np.inf
    return np.mean([contributions(each) for each in places], axis=0)


def _noise(table: PairedTable) -> np.ndarray:
    if table.depth < 2:
        return np.full(table.objective_count, _UNKNOWN_NOISE)
    variances = (table.residuals**2).mean(axis=(1, 2)) * table.depth / (table.depth - 1)
    return np.sqrt(variances).clip(1e-6)


def _by_evenness(means: np.ndarray, curves: Sequence[Curve]) -> np.ndarray:
    """The members of a front, with the compromise first: of those that are not nearly dominated,
    the one whose worst objective is the least far from the best."""
    shares = (means[:, None] - means) * [each.share for each in curves]
    loses, gains = shares.max(axis=2), -shares.min(axis=2)
    is_outdone = ((loses < _NEGLIGIBLE) & (gains > _STEEP * loses) & (gains > _NEGLIGIBLE)).any(
        axis=0
    )
    sound = means[~is_outdone | is_outdone.all()]
    regrets = (means - sound.min(axis=0)) / np.ptp(sound, axis=0).clip(1e-100)
    return np.lexsort((regrets[:, 0], regrets.sum(axis=1), regrets.max(axis=1), is_outdone))
