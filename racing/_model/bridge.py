"""The space of an earlier run, as far as its configs show it, and the way there from ours."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from racing._errors import InputError
from racing._evaluation import Config
from racing._plain import plain
from racing._space import Choice, Parameter, Range, Space

_LOG_RATIO = 100
"""A lost parameter whose values differ by this factor is taken to have had a log range."""
_ENDS = np.array([0.0, 1.0])


@dataclass(frozen=True)
class _Axis:
    """`units` are the earlier configs' places on it, with NaN where the parameter was inactive.

    The places `here` on our axis are the places `there` on this one. A lost parameter has none.
    """

    parameter: Parameter
    units: np.ndarray
    here: np.ndarray | None = None
    there: np.ndarray | None = None


class Bridge:
    """The earlier space has the parameters of the `configs`, each wide enough for their values and
    for ours. So a config that our space no longer has still tells about its neighbours."""

    def __init__(self, ours: Space, configs: Sequence[Config]) -> None:
        self._ours = ours
        names = sorted({name for config in configs for name in config})
        self._axes = [_axis(name, ours, configs) for name in names]
        self.space = Space([axis.parameter for axis in self._axes], [])
        self.points = np.column_stack([axis.units for axis in self._axes])
        self.shared = {
            there: ours.names.index(name) for there, name in enumerate(names) if name in ours.names
        }
        """The axis in our space for each of the earlier space's that it has."""

    def across(self, points: np.ndarray, usual: np.ndarray) -> np.ndarray:
        """Our points in the earlier space. Lost parameters keep their places in `usual`."""
        result = np.tile(usual, (len(points), 1))
        for there, here in self.shared.items():
            axis = self._axes[there]
            result[:, there] = _carried(points[:, here], axis.here, axis.there)
        return result

    def back(self, points: np.ndarray) -> np.ndarray:
        """The nearest points in our space, with NaN for new parameters and for lost choices."""
        result = np.full((len(points), len(self._ours.names)), np.nan)
        for there, here in self.shared.items():
            axis = self._axes[there]
            beyond = np.nan if isinstance(axis.parameter, Choice) else None
            result[:, here] = _carried(points[:, there], axis.there, axis.here, beyond)
        return result


def _carried(units: np.ndarray, start: Any, end: Any, beyond: float | None = None) -> np.ndarray:
    return np.where(np.isnan(units), np.nan, np.interp(units, start, end, right=beyond))


def _axis(name: str, ours: Space, configs: Sequence[Config]) -> _Axis:
    parameter = ours.parameters[ours.names.index(name)] if name in ours.names else None
    if isinstance(parameter, Choice):
        return _choice_axis(name, configs, parameter)
    if parameter is None and not all(_is_number(each[name]) for each in configs if name in each):
        return _choice_axis(name, configs, None)
    values = np.array([each.get(name, np.nan) for each in configs], dtype=float)
    least, most = np.nanmin(values), np.nanmax(values)
    if parameter is None:
        lost = Range(name=name, low=least, high=most, log=0 < least < most / _LOG_RATIO)
        return _Axis(lost, lost.units(values, least, most))
    if not (_is_number(parameter.low) and _is_number(parameter.high)):
        units = np.array([_within_bounds(name, ours, each) for each in configs])
        return _Axis(Range(name=name, low=0.0, high=1.0), units, _ENDS, _ENDS)
    ends = np.array(parameter.tighten(parameter.low, parameter.high), dtype=float)
    low, high = min(ends[0], least), max(ends[1], most)
    wide = Range(name=name, low=low, high=high, integer=parameter.integer, log=parameter.log)
    here, there = parameter.units(ends, *ends), wide.units(ends, low, high)
    return _Axis(wide, wide.units(values, low, high), here, there)


def _choice_axis(name: str, configs: Sequence[Config], ours: Choice | None) -> _Axis:
    """Our choices come first. A lost one has no place in their order, so it ends that order."""
    own = [json.dumps(plain(each)) for each in ours.choices] if ours else []
    texts = [json.dumps(each[name]) if name in each else None for each in configs]
    lost = sorted({text for text in texts if text is not None}.difference(own))
    is_ordered = ours is not None and ours.ordered and not lost
    wide = Choice(name=name, choices=(*own, *lost), ordered=is_ordered)
    positions = {text: position for position, text in enumerate(wide.choices)}
    units = wide.units(np.array([positions.get(text, np.nan) for text in texts]))
    if ours is None:
        return _Axis(wide, units)
    return _Axis(wide, units, ours.units(np.arange(len(own))), wide.units(np.arange(len(own))))


def _within_bounds(name: str, ours: Space, config: Config) -> float:
    """The place of a value whose bounds depend on other parameters, or NaN if those are unknown."""
    axis = ours.names.index(name)
    needed = {key: config[key] for key in (name, *ours.parameters[axis].needs) if key in config}
    with suppress(InputError), np.errstate(all="ignore"):
        return ours.locate(needed)[axis]
    return np.nan


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300
