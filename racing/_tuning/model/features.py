"""Points of a space as inputs for the Gaussian process."""

from typing import NamedTuple

import numpy as np

from racing._space import Choice, Range, Space
from racing._tuning.model.protocol import Advice
from racing._tuning.settings import SETTINGS

_WAVES = np.arange(1, 5)
# How much of a main effect lies in each half-wave: slopes and bowls are likelier than ripples.
_WAVE_HEIGHTS = np.array([1.0, 0.8, 0.35, 0.2])
_MOST_INDICATORS = 64
_DOUBTS = np.array([2.0, 0.4, 1.0])
"""The prior deviations of the overall level, the bowl's depth and the trust in defaults."""
_USUAL_CHANGE = 0.35
"""A number that moves by this share of its range counts like a choice that is switched."""


class Inputs(NamedTuple):
    """`coordinates` measure distance, and `basis` spans what one parameter can do on its own.

    `trend` is the score to expect before any evidence. `doubts` span the ways in which that may
    be wrong, so that the evidence can overrule it, as it must for bad defaults.
    """

    coordinates: np.ndarray
    basis: np.ndarray
    trend: np.ndarray
    doubts: np.ndarray


class Features:
    """One-hot for choices, the unit interval for the rest. An inactive parameter is mid-range."""

    def __init__(self, space: Space, anchors: np.ndarray, advice: Advice | None = None) -> None:
        sizes = np.array(
            [
                len(each.choices)
                if isinstance(each, Choice) and not (each.ordered and len(each.choices) > 2)
                else 0
                for each in space.parameters
            ]
        )
        self.axis_count, self._anchors, self._is_choice = len(sizes), anchors, sizes > 0
        self._advice = advice
        self.relevance = np.zeros(len(sizes))
        """The log relevance to expect of each parameter."""
        if advice:
            self.relevance += SETTINGS.inherited_relevance * advice.relevance
        self._ranges = np.flatnonzero([isinstance(each, Range) for each in space.parameters])
        self._numbers = np.flatnonzero(sizes == 0)
        widths = np.minimum(sizes, _MOST_INDICATORS)  # beyond that, choices share an indicator
        self._owners = np.repeat(np.arange(len(sizes)), widths)
        self._sizes, self._widths = sizes[self._owners], widths[self._owners]
        self._levels = np.arange(widths.sum()) - (np.cumsum(widths) - widths)[self._owners]
        self.coordinate_axes = np.r_[self._numbers, self._owners]
        self.basis_axes = np.r_[np.repeat(self._numbers, len(_WAVES)), self._owners]

    def __call__(self, points: np.ndarray) -> Inputs:
        active = ~np.isnan(points)
        units = np.where(active, points, 0.5)
        numbers = units[:, self._numbers]
        waves = np.cos(np.pi * numbers[:, :, None] * _WAVES) * _WAVE_HEIGHTS
        waves *= active[:, self._numbers, None]
        levels = (units[:, self._owners] * self._sizes).astype(int) % self._widths
        indicators = ((levels == self._levels) - 1 / self._widths) * active[:, self._owners]
        bowls = np.nansum((2 * points[:, self._ranges] - 1) ** 2 - 1 / 3, axis=1)
        bowls /= np.sqrt(max(len(self._ranges), 1))
        remoteness = self._remoteness(points)
        inputs = Inputs(
            np.hstack([numbers, indicators * 0.5]),
            np.hstack(
                [waves.reshape(len(points), len(self._numbers) * len(_WAVES)), indicators * 1.2]
            ),
            SETTINGS.bowl_depth * bowls + SETTINGS.trust_in_defaults * remoteness,
            np.c_[np.ones(len(points)), bowls, remoteness] * _DOUBTS,
        )
        return _advised(inputs, self._advice.scores(points)) if self._advice else inputs

    def _remoteness(self, points: np.ndarray) -> np.ndarray:
        """0 at the user's own configs, and about 1 for a random one."""
        if not len(self._anchors):
            return np.zeros(len(points))
        offsets = np.nan_to_num(np.abs(points[:, None, :] - self._anchors))
        changes = np.where(self._is_choice, 1.5 * (offsets > 1e-9), offsets / _USUAL_CHANGE)
        return changes.mean(axis=2).min(axis=1)


def _advised(inputs: Inputs, scores: np.ndarray) -> Inputs:
    """Each earlier run's scores enter with a factor of their own, which the evaluations decide."""
    doubts = SETTINGS.doubt_of_earlier_runs * scores / np.sqrt(scores.shape[1])
    trend = inputs.trend + SETTINGS.trust_in_earlier_runs * scores.mean(axis=1)
    return inputs._replace(trend=trend, doubts=np.c_[inputs.doubts, doubts])
