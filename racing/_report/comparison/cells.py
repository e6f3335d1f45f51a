"""Names and numbers as the text of a cell."""

import math
from collections.abc import Callable, Iterable
from typing import Any

NOTHING = "–"


def one_line(text: object) -> str:
    """Text without line breaks, or characters that would steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in str(text))


def chance(value: float) -> str:
    """A posterior probability, never rounded to certainty."""
    if math.isnan(value):
        return NOTHING
    return ">0.999" if value > 0.999 else "<0.001" if value < 0.001 else f"{value:.3f}"


def p_value(value: float) -> str:
    if math.isnan(value):
        return NOTHING
    return "<1e-300" if value < 1e-300 else f"{value:.1e}" if value < 1e-4 else f"{value:.4f}"


def number(value: float, digits: int = 3, *, zeros: bool = False) -> str:
    """So many significant digits, with or without trailing `zeros`."""
    if math.isnan(value):
        return NOTHING
    if 10 ** (digits - 1) <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value + 0.0:{'#' if zeros and value else ''}.{digits}g}".removesuffix(".")


def same_decimals(values: Iterable[float]) -> Callable[[float], str]:
    """A format under which a column lines up and its values can be told apart."""
    sizes = sorted({abs(value) for value in values if not math.isnan(value)} - {0}) or [1.0]
    detail = min(sizes[0] / 10, sizes[-1] - sizes[0] or math.inf)
    decimals = max(2 - math.floor(math.log10(max(detail, sizes[-1] * 1e-12, 1e-300))), 0)
    form = ".6g" if decimals > 7 or sizes[-1] >= 1e12 else f".{decimals}f"
    return lambda value: NOTHING if math.isnan(value) else format(value, form)


def cells_of_test(test: Any, digits: int = 4) -> list[str]:
    """The statistic, degrees of freedom and p-value."""
    degrees = ", ".join(f"{round(df, 1):.10g}" for df in getattr(test, "df", ()))
    return [number(test.statistic, digits), degrees or NOTHING, p_value(test.p_value)]
