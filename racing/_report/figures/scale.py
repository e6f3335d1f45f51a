"""Axes and paths for the charts of a run. Nothing here needs Matplotlib."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

_FARTHEST = 1e150
"""A solver may print the largest float. It is drawn at the edge, and nothing overflows."""


@dataclass(frozen=True)
class Scale:
    """From values to percentages of an axis."""

    low: float
    high: float
    is_log: bool = False

    @classmethod
    def around(cls, values: Iterable[float], is_log: bool = False) -> "Scale":
        """With a margin, so that no value lies on the frame."""
        least = 1 / _FARTHEST if is_log else -_FARTHEST
        bounded = [min(max(each, least), _FARTHEST) for each in values]
        low, high = min(bounded), max(bounded)
        if is_log:
            factor = max((high / low) ** 0.06, 1 + 1e-6) if high > low else 1.1
            return cls(low / factor, high * factor, True)
        margin = max(0.06 * (high - low), 1e-6 * abs(high)) or 1.0
        return cls(low - margin, high + margin)

    def __call__(self, value: float) -> float:
        low, high, at = self.low, self.high, self.clip(value)
        if self.is_log:
            low, high, at = map(math.log, (low, high, at))
        return round(100 * (at - low) / (high - low), 2)

    def clip(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def at(self, share: float) -> float:
        """The value so far along the axis, or beyond it."""
        if self.is_log:
            return self.low * (self.high / self.low) ** share
        return self.low + share * (self.high - self.low)

    def ticks(self, most: int = 5, *, whole: bool = False) -> list[float]:
        """
        >>> Scale(0, 730).ticks(), Scale(0, 2).ticks(whole=True), Scale(0.8, 30, True).ticks()
        ([0, 200, 400, 600], [0, 1, 2], [1.0, 2.0, 5.0, 10.0, 20.0])
        """
        if self.is_log and self.high > 4 * self.low:
            return self._log_ticks(most)
        least = max((self.high - self.low) / most, 1 if whole else 1e-300)
        power = 10 ** math.floor(math.log10(least))
        step = next(each * power for each in (1, 2, 5, 10) if each * power >= least)
        first, last = math.ceil(self.low / step), math.floor(self.high / step)
        return [each * step for each in range(first, last + 1)]

    def _log_ticks(self, most: int) -> list[float]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for digits in ((1, 2, 5), (1, 3), (1,)):
            values = [float(f"{digit}e{power}") for power in powers for digit in digits]
            if len(ticks := [each for each in values if self.low <= each <= self.high]) <= most:
                return ticks
        step = math.ceil(len(ticks) / most)
        return [each for each in ticks if round(math.log10(each)) % step == 0]


def steps(points: Sequence[tuple[float, float]], end: float) -> list[tuple[float, float]]:
    """The corners of a line on which each value holds until the next.

    >>> steps([(0, 8), (5, 2)], 10)
    [(0, 8), (5, 8), (5, 2), (10, 2)]
    """
    stops = [*(at for at, _ in points[1:]), end]
    pairs = zip(points, stops, strict=True)
    return [corner for (at, value), stop in pairs for corner in ((at, value), (stop, value))]


def svg_path(points: Iterable[tuple[float, float]], x: Scale, y: Scale) -> str:
    """In a box of 100 by 100.

    >>> svg_path([(0, 8), (5, 2)], Scale(0, 10), Scale(0, 10))
    'M0,20L50,80'
    """
    return "M" + "L".join(f"{x(at):g},{100 - y(value):.4g}" for at, value in points)
