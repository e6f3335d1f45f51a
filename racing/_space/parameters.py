"""The two kinds of parameter, and the map between their values and the unit interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from racing._evaluation import Config
from racing._plain import plain
from racing._space.expression import Expression

NO_DEFAULT: Any = object()


@dataclass(frozen=True, kw_only=True)
class Choice:
    """One of a list of values. Each owns an equal stretch of the unit interval."""

    name: str
    choices: tuple[Any, ...]
    ordered: bool = False
    when: Expression | None = None
    default: Any = NO_DEFAULT

    @property
    def needs(self) -> tuple[str, ...]:
        return self.when.names if self.when else ()

    def positions(self, units: np.ndarray) -> np.ndarray:
        return np.minimum((units * len(self.choices)).astype(int), len(self.choices) - 1)

    def units(self, positions: np.ndarray | int) -> Any:
        return (positions + 0.5) / len(self.choices)

    def position_of(self, value: Any) -> int | None:
        """Where `value` stands among the choices, which it may name by their stored form.

        True is not 1 here, and 1.0 is 1 only if it is no choice itself. 0.1 * 3 is 0.3.

        >>> choice = Choice(name="x", choices=(1, 1.0, 2, (64, 32)))
        >>> [choice.position_of(value) for value in (1.0, 2.0, [64, 32], True)]
        [1, 2, 3, None]
        """
        for position, choice in enumerate(self.choices):
            if choice is value:  # as in every config of a search
                return position
        if equal := _matches(self.choices, value):
            return equal[0]
        stored = _matches([plain(each) for each in self.choices], value)
        return stored[0] if len(stored) == 1 else self.rounded_position(value)

    def rounded_position(self, value: Any) -> int | None:
        """Of the one choice that differs from a number only by a rounding error.

        >>> choice = Choice(name="x", choices=(-0.3, 0.0, 0.3))
        >>> [choice.rounded_position(value) for value in (0.1 * 3, 0.1 * 3 - 0.3, 0.3001)]
        [2, 1, None]
        """
        numbers = {at: each for at, each in enumerate(self.choices) if _is_real(each)}
        if not (numbers and _is_real(value)):
            return None
        scale = float(max(map(abs, numbers.values())))
        near = [at for at, each in numbers.items() if is_rounding_of(value, each, scale)]
        return near[0] if len(near) == 1 else None


@dataclass(frozen=True, kw_only=True)
class Range:
    """A real or whole number between two bounds, which may depend on other parameters."""

    name: str
    low: float | Expression
    high: float | Expression
    integer: bool = False
    log: bool = False
    digits: int | None = None
    when: Expression | None = None
    default: Any = NO_DEFAULT

    @property
    def needs(self) -> tuple[str, ...]:
        parts = (self.when, self.low, self.high)
        return tuple(name for part in parts if isinstance(part, Expression) for name in part.names)

    def tighten(self, low: Any, high: Any) -> tuple[Any, Any]:
        """The least and greatest values within the bounds that the parameter can take."""
        if not self.integer and self.digits is None:
            return low, high
        scale = 1.0 if self.integer else 10.0 ** (self.digits or 0)
        return np.ceil(np.round(low * scale, 6)) / scale, np.floor(
            np.round(high * scale, 6)
        ) / scale

    def values(self, units: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        start, stop = self._ends(low, high)
        values = start + units * (stop - start)
        if self.log:
            values = np.exp(values)
        return np.clip(self._round(values, high - low), low, high)

    def units(self, values: Any, low: Any, high: Any) -> Any:
        start, stop = self._ends(low, high)
        offset = (np.log(values) if self.log else values) - start
        return np.clip(offset / np.where(stop > start, stop - start, np.inf), 0.0, 1.0)

    def _ends(self, low: Any, high: Any) -> tuple[Any, Any]:
        if self.integer:  # the bounds get a whole cell each, like the numbers between them
            low, high = low - 0.5, high + 0.5
        return (np.log(low), np.log(high)) if self.log else (low, high)

    def _round(self, values: np.ndarray, span: np.ndarray) -> np.ndarray:
        """Keep reals short enough to read: at least 10,000 steps to the range, or 4 log digits."""
        if self.integer or self.digits is not None:
            return np.round(values, 0 if self.integer else self.digits or 0)
        size = np.where(span > 0, span, 1.0)
        decimals = 4 - np.floor(np.log10(size))
        if self.log:
            decimals = np.maximum(decimals, 3 - np.floor(np.log10(values)))
        up = 10.0 ** np.clip(decimals, 0, 300)
        return np.where(decimals > 300, values, np.round(values * up) / up)


Parameter = Choice | Range


def is_same_value(a: Any, b: Any) -> bool:
    """Whether a target could not tell them apart. It can tell 1, 1.0 and True."""
    are_floats = isinstance(a, float) and isinstance(b, float)  # 0.0 and -0.0 are the same
    return _is_equal(a, b) and (a is b or are_floats or repr(plain(a)) == repr(plain(b)))


def is_same_config(a: Config, b: Config) -> bool:
    return a.keys() == b.keys() and all(is_same_value(a[name], b[name]) for name in a)


def is_rounding_of(a: float, b: float, scale: float) -> bool:
    """Whether arithmetic on numbers up to `scale`, or storage as float32, may turn b into a."""
    a, b = float(a), float(b)
    if a.is_integer() and b.is_integer():
        return a == b
    if a == 0 or b == 0:
        return abs(a - b) <= 4 * math.ulp(scale)
    return math.isclose(a, b, rel_tol=1e-9) or (abs(b) < 1e38 and a == float(np.float32(b)))


def without_numpy(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _matches(choices: Sequence[Any], value: Any) -> list[int]:
    equal = [at for at, each in enumerate(choices) if _is_equal(each, value)]
    return [at for at in equal if is_same_value(choices[at], value)] or equal


def _is_equal(a: Any, b: Any) -> bool:
    a, b = without_numpy(a), without_numpy(b)
    if isinstance(a, bool) != isinstance(b, bool):
        return False
    if a is b or (_is_nan(a) and _is_nan(b)):
        return True
    return without_numpy(a == b) is True  # an array answers with an array


def _is_real(value: Any) -> bool:
    value = without_numpy(value)
    return type(value) in (int, float) and abs(value) < 1e300


def _is_nan(value: Any) -> bool:
    return isinstance(value, float) and math.isnan(value)
