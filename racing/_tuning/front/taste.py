"""Which configs a search for a front is after: those that add most to its hypervolume."""

from collections.abc import Sequence

import numpy as np

from racing._race.front.volume import Frame, contributions, gaps, layers, undominated, volume
from racing._tuning.model.metric import MetricBeliefs
from racing._tuning.settings import SETTINGS

_FAR = 10.0
_MOST_TRIED = 40
"""Of the configs that a draw puts beyond the front, so many have their hypervolume worked out."""


class BestFront:
    """`beliefs` are for the objectives and then for scores that have `thresholds`.

    `front` has the candidates that are believed to be on it, or else the nearest to being feasible.
    """

    def __init__(
        self, beliefs: Sequence[MetricBeliefs], thresholds: Sequence[float], front: Sequence[int]
    ) -> None:
        self._beliefs, self._thresholds, self._front = beliefs, np.array(thresholds), list(front)
        self._count = count = len(beliefs) - len(thresholds)
        means = np.array([each.means for each in beliefs]).T
        curves = [each.scale.curve for each in beliefs[:count]]
        self._near, self._far = (
            Frame.around(means[self._front, :count], curves, reach)
            for reach in (SETTINGS.reach_of_the_search, _FAR)
        )
        self.parent_count = max(SETTINGS.parents, 2 * len(front))
        self.standings = np.full(len(means), np.inf)
        tried = np.isfinite(means).all(axis=1)
        self.standings[tried] = self.merits(means[tried])

    def hopes(self, points: np.ndarray, optimism: float) -> np.ndarray:
        predictions = (each.predict(points) for each in self._beliefs)
        return np.array([means - optimism * deviations for means, deviations in predictions]).T

    def merits(self, hopes: np.ndarray) -> np.ndarray:
        """By front, and on a front by what each adds to it. Those beyond a bound come last."""
        excess, places = self._excess(hopes), self._near.place(hopes[:, : self._count])
        merits, within = len(hopes) + excess, np.flatnonzero(excess == 0)
        if len(within):
            shares = contributions(places[within])
            merits[within] = layers(places[within]) - shares / (2 * shares.max() or 1)
        return merits

    def pick(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        boldness: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """Each draw picks what adds most to the front and to the earlier picks, as that draw sees
        them all (Thompson sampling of Daulton, Balandat and Bakshy's 2021 noisy improvement)."""
        size = len(points) + len(candidates)
        everyone = [*candidates, *(each for each in self._front if each not in candidates)]
        draws = [each.draw(points, everyone, boldness, count, rng) for each in self._beliefs]
        is_member = np.r_[np.zeros(len(points), dtype=bool), np.isin(everyone, self._front)]
        picked = np.arange(len(is_member)) >= size
        for draw in np.stack(draws, axis=2)[:size]:
            is_far = self._count > 1 and rng.random() < SETTINGS.share_for_the_ends
            places = (self._far if is_far else self._near).place(draw[:, : self._count])
            excess = self._excess(draw)
            base = places[(is_member | picked) & (excess == 0)]
            picked[_best_addition(places, excess, base, picked)] = True
        return picked[:size]

    def _excess(self, scores: np.ndarray) -> np.ndarray:
        return (scores[:, self._count :] - self._thresholds).clip(0).sum(axis=1)


def _best_addition(
    places: np.ndarray, excess: np.ndarray, base: np.ndarray, is_taken: np.ndarray
) -> int:
    """If nothing adds to the `base`, the nearest to doing so, which may be a member of it."""
    if not len(base):
        return int(np.lexsort((places.sum(axis=1), excess, is_taken))[0])
    base = base[undominated(base)]
    distances = gaps(places, base)
    order = np.lexsort((distances, excess, is_taken))
    adds = (distances < 0) & (excess == 0) & ~is_taken & (places < 1).all(axis=1)
    rows = order[adds[order]][:_MOST_TRIED]
    volumes = [volume(np.vstack([base, places[row]])) for row in rows]
    return int(rows[np.argmax(volumes)] if len(rows) else order[0])
