"""Turning what a user passes into checked arrays, with errors that name the cause."""

from collections.abc import Hashable, Sequence
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Direction: TypeAlias = Literal["minimize", "maximize"]
Alternative: TypeAlias = Literal["two-sided", "less", "greater"]


def as_numbers(data: Any, what: str) -> Floats:
    """Any array-like as floats, with every kind of missing value as NaN."""
    try:
        if hasattr(data, "iloc"):
            return data.to_numpy(dtype=float, na_value=np.nan)
        if hasattr(data, "mask"):
            return data.astype(float).filled(np.nan)
        return np.asarray(data, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        hint = " Move names of problems to the index." if hasattr(data, "columns") else ""
        raise ValueError(f"{what} must be an array of numbers only ({error}).{hint}") from None


def as_table(table: ArrayLike, *, min_problems: int = 2, allow_missing: bool = False) -> Floats:
    """A table of problems by algorithms. Infinite scores pass."""
    values = as_numbers(table, "The table")
    if values.ndim != 2:
        raise ValueError(
            "The table needs a row for each problem and a column for each algorithm, "
            f"got shape {values.shape}."
        )
    n, k = values.shape
    if k < 2:
        raise ValueError(f"The table needs at least 2 algorithms (columns), got {k}.")
    if n < min_problems:
        raise ValueError(f"The table needs at least {min_problems} problems (rows), got {n}.")
    if not allow_missing and np.isnan(values).any():
        raise ValueError(
            f"The table has no score for {_first_cell(table, np.isnan(values))}. Fill or drop "
            'that problem, or use all_pairs(table, test="exact"), which allows missing cells.'
        )
    return values


def as_finite_table(table: ArrayLike, *, min_problems: int = 2) -> Floats:
    """A table for the methods that do arithmetic on the scores themselves."""
    values = as_table(table, min_problems=min_problems)
    if np.isinf(values).any():
        raise ValueError(
            f"The score of {_first_cell(table, np.isinf(values))} is infinite. "
            "Replace it with a finite penalty, or use a test on ranks or signs."
        )
    return values


def _first_cell(table: Any, marked: NDArray[np.bool_]) -> str:
    row, column = np.argwhere(marked)[0]
    if hasattr(table, "columns") and hasattr(table, "index"):
        return f"algorithm '{table.columns[column]}' on problem '{table.index[row]}'"
    return f"column {column} in row {row}"


def as_sample(data: ArrayLike, what: str, *, min_size: int = 1, finite: bool = False) -> Floats:
    """One score for each problem or fold."""
    values = as_numbers(data, what)
    if values.ndim != 1:
        raise ValueError(f"{what} must be one-dimensional, got shape {values.shape}.")
    if len(values) < min_size:
        raise ValueError(f"{what} needs at least {min_size} values, got {len(values)}.")
    bad = ~np.isfinite(values) if finite else np.isnan(values)
    if bad.any():
        position = bad.argmax()
        fault = "a missing" if np.isnan(values[position]) else "an infinite"
        raise ValueError(f"{what} has {fault} value at position {position}. Replace or drop it.")
    return values


def as_p_values(p_values: ArrayLike, *, min_size: int = 0) -> Floats:
    values = as_sample(p_values, "p_values", min_size=min_size)
    outside = values[(values < 0) | (values > 1)]
    if len(outside):
        raise ValueError(f"p_values must lie between 0 and 1, got {outside[0]}.")
    return values


def as_pair(a: Any, b: Any, *, min_size: int = 1, finite: bool = False) -> tuple[Floats, Floats]:
    """The scores of two algorithms on the same problems."""
    first = as_sample(a, "a", min_size=min_size, finite=finite)
    second = as_sample(b, "b", min_size=min_size, finite=finite)
    if len(first) != len(second):
        raise ValueError(f"a and b must be paired, but have {len(first)} and {len(second)} values.")
    check_same_labels(a, b)
    return first, second


def check_same_labels(a: Any, b: Any) -> None:
    """Pairing is by position, which would be wrong for pandas objects in different orders."""
    if not (hasattr(a, "axes") and hasattr(b, "axes")):
        return
    for left, right in zip(a.axes, b.axes, strict=True):
        if not left.equals(right) and left.is_unique and set(left) == set(right):
            raise ValueError(
                "a and b have their labels in different orders. Use b.reindex_like(a)."
            )


def algorithm_names(table: Any, k: int) -> Sequence[Hashable]:
    """A DataFrame's column labels, or an array's column positions."""
    if not hasattr(table, "columns"):
        return range(k)
    names = table.columns.tolist() if hasattr(table, "iloc") else list(table.columns)
    if len(set(names)) < k:
        repeated = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"Two algorithms are named '{repeated}'. Give each its own name.")
    return names


def control_position(control: Hashable, names: Sequence[Hashable]) -> int:
    """The column that `control` names, or else the one at that position."""
    if control in names:
        return names.index(control)
    if isinstance(control, Integral) and 0 <= int(control) < len(names):
        return int(control)
    shown = ", ".join(map(repr, names[:10])) + (", ..." if len(names) > 10 else "")
    raise ValueError(f"The control {control!r} is not a column of the table. Choose from {shown}.")


def as_costs(values: Floats, direction: Direction) -> Floats:
    """The scores turned so that lower is better."""
    check_direction(direction)
    return values if direction == "minimize" else -values


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}.")


def check_direction(direction: Direction) -> None:
    check_choice("direction", direction, ("minimize", "maximize"))


def check_alternative(alternative: Alternative) -> None:
    check_choice("alternative", alternative, ("two-sided", "less", "greater"))


def check_between(name: str, value: float, low: float = 0, high: float = 1) -> None:
    """Both ends are excluded."""
    if not isinstance(value, Real) or not low < value < high:
        raise ValueError(f"{name} must be above {low} and below {high}, got {value!r}.")


def check_count(name: str, value: object, minimum: int) -> None:
    if not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, got {value!r}.")
