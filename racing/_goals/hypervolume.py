"""Dominance and hypervolume, by moocore. A row is a config, and less is better in every column."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import moocore
import numpy as np

from racing._model.scale import Curve

_MOST_ONE_BY_ONE = 200
_LEAST_REACH = 0.05
"""In scores, for a front that is hardly more than a point."""


def undominated(points: np.ndarray) -> np.ndarray:
    """Their rows. Of equal points, only the first counts."""
    return np.flatnonzero(moocore.is_nondominated(_planar(points)))


def layers(points: np.ndarray) -> np.ndarray:
    """0 for the front, 1 for the front of the rest, and so on."""
    ranks = moocore.pareto_rank(_planar(points))
    return ranks - ranks.min()


def volume(places: np.ndarray) -> float:
    return moocore.hypervolume(_planar(places), ref=1.0) if len(places) else 0.0


def contributions(places: np.ndarray) -> np.ndarray:
    """The hypervolume that each adds to the rest of the front."""
    shares = np.zeros(len(places))
    inside = np.flatnonzero((places < 1).all(axis=1))
    if len(inside):
        rows = inside[undominated(places[inside])]
        shares[rows] = moocore.hv_contributions(_planar(places[rows]), ref=1.0)
    return shares


def gaps(places: np.ndarray, front: np.ndarray) -> np.ndarray:
    """By how much each would have to gain, in any one objective, to join the front."""
    return np.max([(places - member).min(axis=1) for member in front], axis=0)


def thinned(places: np.ndarray, most: int, least_share: float) -> np.ndarray:
    """The rows of a front that remain when those that add least go, one after another."""
    rows, least = np.arange(len(places)), least_share and least_share * volume(places)
    while len(rows) > most or least:
        shares = contributions(places[rows])
        if len(rows) <= most and shares.min() >= least:
            break
        count = max((len(rows) - most) // 10, 1) if len(rows) > _MOST_ONE_BY_ONE else 1
        rows = np.delete(rows, np.argsort(shares, kind="stable")[:count])
    return rows


@dataclass(frozen=True)
class Frame:
    """It places scores so that a front's ideal is 0 and the hypervolume's reference point is 1.

    A metric that has a logarithm is placed halfway between that and its own scale. So a front
    that is spread evenly here looks good on either kind of axis.
    """

    ideal: np.ndarray
    reference: np.ndarray
    curves: Sequence[Curve]

    @classmethod
    def around(cls, front: np.ndarray, curves: Sequence[Curve], reach: float) -> Self:
        ideal, nadir = front.min(axis=0), front.max(axis=0)
        return cls(ideal, nadir + np.maximum(reach * (nadir - ideal), _LEAST_REACH), curves)

    def place(self, scores: np.ndarray) -> np.ndarray:
        places = (scores - self.ideal) / (self.reference - self.ideal)
        for at, curve in enumerate(self.curves):
            rate = curve.sign * curve.unit * (self.reference[at] - self.ideal[at])
            if 1e-6 < abs(rate) < 100:
                plain = np.expm1((rate * places[..., at]).clip(max=100)) / np.expm1(rate)
                places[..., at] = (places[..., at] + plain) / 2
        return places


def _planar(points: np.ndarray) -> np.ndarray:
    """moocore wants two objectives, and a constant second one changes nothing."""
    return points if points.shape[1] > 1 else np.c_[points, np.zeros(len(points))]
