"""Axes and steps for the charts that templates draw. Nothing here needs Matplotlib."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Scale:
    """From values to percentages of an axis."""

    low: float
    high: float

    @classmethod
    def around(cls, values: Sequence[float]) -> "Scale":
        """With a margin, so that no value lies on the frame."""
        low, high = min(values), max(values)
        margin = 0.06 * (high - low) or 1.0
        return cls(low - margin, high + margin)

    def __call__(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    def ticks(self, most: int = 5, *, whole: bool = False) -> list[float]:
        """
        >>> Scale(0, 730).ticks(), Scale(0, 2).ticks(whole=True)
        ([0, 200, 400, 600], [0, 1, 2])
        """
        least = max((self.high - self.low) / most, 1 if whole else 1e-300)
        power = 10 ** math.floor(math.log10(least))
        step = next(each * power for each in (1, 2, 5, 10) if each * power >= least)
        first, last = math.ceil(self.low / step), math.floor(self.high / step)
        return [each * step for each in range(first, last + 1)]


def step_path(points: Sequence[tuple[float, float]], x: Scale, y: Scale) -> str:
    """An SVG path in a box of 100 by 100, on which each value holds until the next.

    >>> step_path([(0, 8), (5, 2)], Scale(0, 10), Scale(0, 10))
    'M0,20H50V80H100'
    """
    (left, top), *rest = [(x(at), 100 - y(value)) for at, value in points]
    return f"M{left:g},{top:g}" + "".join(f"H{at:g}V{height:g}" for at, height in rest) + "H100"
