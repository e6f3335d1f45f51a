"""A parameter as the axis of a model or a picture, from the stored spec and the configs tried."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from racing._errors import InputError
from racing._evaluation import Config
from racing._plain import plain
from racing._space.expression import Expression, Vocabulary

_MOST_LEVELS = 12
_KNOTS, _SHAPES = 17, 6
_REACH = 0.6
"""The length scale of a number's effect, as a share of its range."""


@dataclass(frozen=True)
class Axis:
    """`places` has each config's place: the position of its value among the `levels`, or else the
    share of the way from `low` to `high`. It is NaN where the parameter is inactive.

    Of more than twelve choices, only the most often tried are levels, and the rest read as NaN.
    `parents` are the parameters that its condition names.
    """

    name: str
    places: np.ndarray
    levels: Sequence[Any] = ()
    low: float = 0.0
    high: float = 1.0
    is_log: bool = False
    is_whole: bool = False
    parents: tuple[str, ...] = ()

    @property
    def grid(self) -> np.ndarray:
        """Places that stand for all values alike."""
        return np.arange(len(self.levels)) if self.levels else np.linspace(0, 1, _KNOTS)

    @cached_property
    def is_active(self) -> np.ndarray:
        return ~np.isnan(self.places)

    def shapes(self, places: np.ndarray) -> np.ndarray:
        """Columns whose sum with standard normal weights is an effect of unit variance.

        Each averages zero over the configs tried, and is zero where the parameter is inactive. So
        what it is worth to make a parameter active goes to its parent.
        """
        return np.nan_to_num(self._uncentred(places) - self._centre)

    def gates(self, places: np.ndarray) -> np.ndarray:
        """Columns that run from 0 to 1: each level, or a low, a middling and a high number."""
        at = places[:, None]
        if self.levels:
            return (at == self.grid).astype(float)
        return np.nan_to_num(np.hstack([1 - at, 4 * at * (1 - at), at]))

    def value_at(self, place: float) -> Any:
        if self.levels:
            return self.levels[round(place)]
        low, high = map(math.log, (self.low, self.high)) if self.is_log else (self.low, self.high)
        value = low + place * (high - low)
        value = math.exp(value) if self.is_log else value
        return round(value) if self.is_whole else value

    @cached_property
    def _centre(self) -> np.ndarray:
        return self._uncentred(self.places[self.is_active]).mean(axis=0)

    def _uncentred(self, places: np.ndarray) -> np.ndarray:
        table, grid = _steps(len(self.levels)) if self.levels else _curves(), self.grid
        return np.array([np.interp(places, grid, each) for each in table.T]).T


def axes_of(parameters: Mapping[str, Mapping[str, Any]], configs: Sequence[Config]) -> list[Axis]:
    """One for each parameter of a stored spec that varied among the configs."""
    vocabulary = Vocabulary(
        {name: each.get("choices") for name, each in parameters.items()},
        frozenset(name for name, each in parameters.items() if each.get("ordered")),
    )
    axes = []
    for name, section in parameters.items():
        if axis := (_choices if section.get("choices") else _numbers)(name, section, configs):
            with suppress(InputError):  # a stricter parser must not lock an old run out
                when = section.get("when")
                axis = replace(axis, parents=Expression(when, vocabulary).names if when else ())
            axes.append(axis)
    return axes


def _numbers(name: str, section: Mapping[str, Any], configs: Sequence[Config]) -> Axis | None:
    numbers = np.array([config.get(name, math.nan) for config in configs], dtype=float)
    tried = numbers[~np.isnan(numbers)]
    if not len(tried) or tried.min() == tried.max():
        return None
    low, high = (
        float(extreme if isinstance(bound, str) else bound)  # a bound may be an expression
        for bound, extreme in zip(section["range"], (tried.min(), tried.max()), strict=True)
    )
    is_log = bool(section.get("log"))
    start, stop = np.log([low, high]) if is_log else (low, high)
    places = (((np.log(numbers) if is_log else numbers) - start) / (stop - start)).clip(0, 1)
    return Axis(name, places, (), low, high, is_log, section.get("type") == "int")


def _choices(name: str, section: Mapping[str, Any], configs: Sequence[Config]) -> Axis | None:
    keys = [repr(plain(config[name])) if name in config else None for config in configs]
    usual = dict(Counter(filter(None, keys)).most_common(_MOST_LEVELS))
    levels = {key: each for each in plain(section["choices"]) if (key := repr(each)) in usual}
    if len(levels) < 2:
        return None
    positions: dict[str | None, int] = {key: at for at, key in enumerate(levels)}
    return Axis(name, np.array([positions.get(key, math.nan) for key in keys]), [*levels.values()])


@cache
def _steps(count: int) -> np.ndarray:
    return _shapes(np.eye(count), count - 1)


@cache
def _curves() -> np.ndarray:
    """The main components of a Matérn 3/2 process: a slope, a bowl, and ever smaller ripples."""
    knots = np.linspace(0, 1, _KNOTS)
    distances = math.sqrt(3) * np.abs(knots[:, None] - knots) / _REACH
    return _shapes((1 + distances) * np.exp(-distances), _SHAPES)


def _shapes(covariance: np.ndarray, count: int) -> np.ndarray:
    centring = np.eye(len(covariance)) - 1 / len(covariance)
    sizes, shapes = np.linalg.eigh(centring @ covariance @ centring)
    shapes = (shapes * np.sqrt(np.maximum(sizes, 0)))[:, ::-1][:, :count]
    return shapes / np.sqrt(np.mean((shapes**2).sum(axis=1)))
