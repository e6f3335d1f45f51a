"""The margin: how close two costs must be to count as a tie."""

import math
from dataclasses import dataclass
from typing import Any, Self

# Subtraction must not push 0.81 - 0.80 past a margin of 0.01.
_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Margin:
    """`size` is in the cost's unit, or in per cent of the cost that is nearer to zero."""

    size: float
    is_relative: bool

    @classmethod
    def of(cls, written: float | str | None) -> Self | None:
        """
        >>> Margin.of("1.5 %"), Margin.of(0)
        (Margin(size=1.5, is_relative=True), None)
        """
        text = "0" if written is None else str(written).strip()
        try:
            size = float(text.removesuffix("%"))
        except ValueError:
            size = math.nan
        if not 0 <= size < math.inf:
            raise ValueError(
                "must be a percentage, such as 1%, or a difference in the cost's unit, such as "
                f"0.5, and not negative, got {written!r:.60}."
            )
        if text.endswith("%") and size > 100:
            raise ValueError(f"must be at most 100%, got {text}.")
        return cls(size, text.endswith("%")) if size else None

    @property
    def written(self) -> float | str:
        """As a spec stores it, so that 1% and 1.0 % resume each other."""
        return str(self) if self.is_relative else self.size

    def at(self, magnitude: Any) -> Any:
        """The largest difference that ties, where the cost nearer to zero has this magnitude."""
        return _ROUNDING * (self.size / 100 * magnitude if self.is_relative else self.size)

    def __str__(self) -> str:
        return f"{self.size:.12g}{'%' * self.is_relative}"
