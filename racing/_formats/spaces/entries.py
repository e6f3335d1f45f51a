"""The entries of `parameters` that translations are made of."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from racing._errors import InputError
from racing._space.parameters import without_numpy
from racing._spec.parameter import MAX_CHOICES

Entry = dict[str, Any]


def classes_of(value: Any, package: str) -> list[str]:
    """The names of the value's class and its bases, as far as they belong to the package."""
    classes = type(value).__mro__
    return [each.__name__ for each in classes if each.__module__.partition(".")[0] == package]


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def between(low: float, high: float, *, integer: bool = False, log: bool = False) -> Entry:
    """Both bounds are included, and may be the same."""
    bounds = [int(each) if integer else float(each) for each in (low, high)]
    if low == high:
        return {"choices": bounds[:1]}
    return {"range": bounds, "type": "int" if integer else "real", "log": bool(log)}


def listed(values: Sequence[Any] | np.ndarray) -> Entry:
    """Numbers that rise or fall are ordered, and a repeated one counts once.

    >>> listed(np.geomspace(1, 4, 5).astype(int))
    {'choices': [1, 2, 4], 'ordered': True}
    """
    if isinstance(values, range) and values.step == 1 and values:
        return between(values[0], values[-1], integer=True)
    if isinstance(values, np.ndarray) and values.ndim != 1:
        raise InputError(f"an array of choices must have one dimension, not {values.ndim}.")
    check_count(len(values[: MAX_CHOICES + 1]))
    choices = [without_numpy(each) for each in values]
    if not all(map(is_number, choices)):
        return {"choices": choices}
    choices = list({repr(each): each for each in choices}.values())
    return {"choices": choices, "ordered": sorted(choices) in (choices, choices[::-1])}


def check_count(count: float) -> None:
    if count > MAX_CHOICES:
        raise InputError(
            f"this has more than {MAX_CHOICES:,} values, which is the limit for choices. Take "
            "larger steps, or write {range: [LOW, HIGH]}."
        )
