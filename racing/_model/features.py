"""Points of a space as inputs for a model."""

from typing import NamedTuple

import numpy as np

from racing._model.protocol import Prior
from racing._space import Choice, Range, Space

_WAVES = np.arange(1, 5)
_WAVE_HEIGHTS = np.array([1.0, 0.8, 0.35, 0.2])
"""How much of a main effect lies in each half-wave: slopes and bowls are likelier than ripples."""
_MOST_INDICATORS = 64
_BOWL_DEPTH = 0.8
"""Users draw a range around the values that they believe in, while a model's uncertainty draws it
to the bounds. So the ends of a range start out as a little worse."""
_TRUST_IN_DEFAULTS = 0.3
"""A random config starts out as this many deviations worse than the user's own configs."""
_DOUBTS = np.array([2.0, 0.4, 1.0])
"""The prior deviations of the overall level, the bowl's depth and the trust in defaults."""
_USUAL_CHANGE = 0.35
"""A number that moves by this share of its range counts like a choice that is switched."""
_TRUST_IN_EARLIER_RUNS, _DOUBT_OF_EARLIER_RUNS = 0.7, 0.6
"""The prior mean and deviation of the factor by which a warm start's scores carry over. It is wide
enough for a few rounds to bring the factor to 0."""
_INHERITED_RELEVANCE = 0.5
"""The share of a parameter's earlier log relevance that its prior starts from."""


class Encoding:
    """The unit interval for `numbers`, and then one-hot for choices. An inactive parameter is
    mid-range. `axes` has the parameter of each coordinate."""

    def __init__(self, space: Space) -> None:
        sizes = np.array(
            [
                len(each.choices)
                if isinstance(each, Choice) and not (each.ordered and len(each.choices) > 2)
                else 0
                for each in space.parameters
            ]
        )
        self.is_choice, self.numbers = sizes > 0, np.flatnonzero(sizes == 0)
        widths = np.minimum(sizes, _MOST_INDICATORS)  # beyond that, choices share an indicator
        self.owners = np.repeat(np.arange(len(sizes)), widths)
        self._sizes, self._widths = sizes[self.owners], widths[self.owners]
        self._levels = np.arange(widths.sum()) - (np.cumsum(widths) - widths)[self.owners]
        self.axes = np.r_[self.numbers, self.owners]

    def coordinates(self, points: np.ndarray) -> np.ndarray:
        active = ~np.isnan(points)
        units = np.where(active, points, 0.5)
        levels = (units[:, self.owners] * self._sizes).astype(int) % self._widths
        indicators = ((levels == self._levels) - 1 / self._widths) * active[:, self.owners]
        return np.hstack([units[:, self.numbers], indicators * 0.5])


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
    """The inputs of the Gaussian process. `anchors` are the user's own configs."""

    def __init__(self, space: Space, anchors: np.ndarray, prior: Prior | None = None) -> None:
        self._encoding = encoding = Encoding(space)
        self.axis_count, self._anchors, self._prior = len(space.names), anchors, prior
        self.relevance = np.zeros(self.axis_count)
        """The log relevance to expect of each parameter."""
        if prior:
            self.relevance += _INHERITED_RELEVANCE * prior.relevance
        self._ranges = np.flatnonzero([isinstance(each, Range) for each in space.parameters])
        self.coordinate_axes = encoding.axes
        self.basis_axes = np.r_[np.repeat(encoding.numbers, len(_WAVES)), encoding.owners]

    def __call__(self, points: np.ndarray) -> Inputs:
        coordinates, count = self._encoding.coordinates(points), len(self._encoding.numbers)
        waves = np.cos(np.pi * coordinates[:, :count, None] * _WAVES) * _WAVE_HEIGHTS
        waves *= ~np.isnan(points[:, self._encoding.numbers, None])
        waves = waves.reshape(len(points), count * len(_WAVES))
        bowls = np.nansum((2 * points[:, self._ranges] - 1) ** 2 - 1 / 3, axis=1)
        bowls /= np.sqrt(max(len(self._ranges), 1))
        remoteness = self._remoteness(points)
        trend = _BOWL_DEPTH * bowls + _TRUST_IN_DEFAULTS * remoteness
        doubts = np.c_[np.ones(len(points)), bowls, remoteness] * _DOUBTS
        if self._prior:  # each earlier run's scores have a factor, which the evaluations decide
            scores = self._prior.scores(points)
            trend = trend + _TRUST_IN_EARLIER_RUNS * scores.mean(axis=1)
            doubts = np.c_[doubts, _DOUBT_OF_EARLIER_RUNS * scores / np.sqrt(scores.shape[1])]
        return Inputs(coordinates, np.hstack([waves, coordinates[:, count:] * 2.4]), trend, doubts)

    def _remoteness(self, points: np.ndarray) -> np.ndarray:
        """0 at the user's own configs, and about 1 for a random one."""
        if not len(self._anchors):
            return np.zeros(len(points))
        offsets = np.nan_to_num(np.abs(points[:, None, :] - self._anchors))
        is_choice = self._encoding.is_choice
        changes = np.where(is_choice, 1.5 * (offsets > 1e-9), offsets / _USUAL_CHANGE)
        return changes.mean(axis=2).min(axis=1)
