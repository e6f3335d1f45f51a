"""Points of a space as inputs for the model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from racing._space import Choice, Parameter, Range, Space

_WAVES = np.arange(1, 5)
# How much of a main effect lies in each half-wave: slopes and bowls are likelier than ripples.
_WAVE_HEIGHTS = np.array([1.0, 0.8, 0.35, 0.2])
_MOST_INDICATORS = 64
# Users draw a range around the values that they believe in, while a model's uncertainty draws it
# to the bounds. So, until the evidence says otherwise, the ends of a range count as a little worse.
_BOWL_DEPTH = 0.1


class Inputs(NamedTuple):
    """`coordinates` measure distance, and `basis` spans what one parameter can do on its own.

    `trend` is the score to expect before any evidence.
    """

    coordinates: np.ndarray
    basis: np.ndarray
    trend: np.ndarray


class Features:
    """One-hot for choices, the unit interval for the rest. An inactive parameter is mid-range."""

    def __init__(self, space: Space) -> None:
        self._parameters = space.parameters
        self._ranges = [isinstance(each, Range) for each in space.parameters]
        coordinates, bases = self._encode(np.zeros((1, len(space.parameters))))
        self.axis_count = len(space.parameters)
        axes = np.arange(self.axis_count)
        self.coordinate_axes = np.repeat(axes, [each.shape[1] for each in coordinates])
        self.basis_axes = np.repeat(axes, [each.shape[1] for each in bases])

    def __call__(self, points: np.ndarray) -> Inputs:
        coordinates, bases = self._encode(points)
        bowls = np.nansum(np.cos(2 * np.pi * points[:, self._ranges]), axis=1)
        trend = _BOWL_DEPTH * bowls / np.sqrt(max(sum(self._ranges), 1))
        return Inputs(np.hstack(coordinates), np.hstack(bases), trend)

    def _encode(self, points: np.ndarray) -> tuple[Sequence[np.ndarray], Sequence[np.ndarray]]:
        coordinates, bases = zip(*map(_encode_one, self._parameters, points.T), strict=True)
        return coordinates, bases


def _encode_one(parameter: Parameter, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    active = ~np.isnan(units)[:, None]
    units = np.where(active[:, 0], units, 0.5)
    if isinstance(parameter, Choice) and not (parameter.ordered and len(parameter.choices) > 2):
        count = min(len(parameter.choices), _MOST_INDICATORS)  # beyond that, choices share one
        indicators = (np.eye(count)[parameter.positions(units) % count] - 1 / count) * active
        return indicators * 0.5, indicators * 1.2
    return units[:, None], np.cos(np.pi * units[:, None] * _WAVES) * _WAVE_HEIGHTS * active
