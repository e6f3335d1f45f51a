"""The `parameters` of a scikit-learn search, which may be a list of alternative spaces."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import numpy as np

from racing._errors import SpecError
from racing._evaluation import Config
from racing._formats.spaces import translate_space
from racing._formats.spaces.entries import classes_of, is_number
from racing._space.parameters import is_same_value, without_numpy
from racing._spec.parameter import MAX_CHOICES

_CHOSEN = "(space)"
_NUMBERS_DRAWN, _OTHERS_DRAWN = 1_000, 50
"""From an object that has only `rvs`. Numbers have an order, so a search can use many more."""


@dataclass(frozen=True, eq=False, repr=False)
class _Boxed:
    """A value that holds an array. As a choice it is known by its position, and never compared."""

    position: int
    value: Any

    def __repr__(self) -> str:
        return f"value {self.position}"


def space_of(parameters: Any) -> Any:
    """A list becomes one space, in which a parameter chooses which of the others are active."""
    if isinstance(parameters, str | PathLike):
        return parameters
    if isinstance(parameters, dict):
        parameters = {name: _entry(given) for name, given in parameters.items()}
    if not isinstance(parameters, list | tuple):
        return translate_space(parameters, lists_are_choices=True)
    if not parameters or not all(isinstance(each, dict) for each in parameters):
        raise SpecError.at(("parameters",), "a list must hold one or more dicts of parameters.")
    named = {
        f"{place}.{name}": _entry(given)
        for place, space in enumerate(parameters)
        for name, given in space.items()
    }
    space = translate_space(named, lists_are_choices=True)
    entries: dict[str, Any] = {_CHOSEN: {"choices": list(range(len(parameters)))}}
    for name, entry in space.data["parameters"].items():
        if not isinstance(entry, Mapping):
            entries[name] = entry  # the spec says what is wrong with it
        elif "when" in entry:
            raise SpecError.at(("parameters", name), "`when` needs a single dict, not a list.")
        else:
            entries[name] = {**entry, "when": f"`{_CHOSEN}` == {name.partition('.')[0]}"}
    return replace(space, data={"parameters": entries})


def params_of(config: Config) -> Config:
    """What the estimator is to be set to."""
    params = {name: x.value if isinstance(x, _Boxed) else x for name, x in config.items()}
    if _CHOSEN not in params:
        return params
    return {name.partition(".")[2]: value for name, value in params.items() if name != _CHOSEN}


def _entry(given: Any) -> Any:
    """What `RandomizedSearchCV` takes for one parameter, in a form that `racing.tune` takes."""
    if hasattr(given, "rvs"):
        families = classes_of(getattr(given, "dist", given), "scipy")
        is_known = "rv_continuous" in families or "rv_discrete" in families
        return given if is_known else _choices(_draws(given))
    if isinstance(given, range):
        return given if given.step == 1 else _thinned(given)
    is_listed = isinstance(given, Sequence) or getattr(given, "ndim", 0) > 0
    return _choices(list(given)) if is_listed and not isinstance(given, str) else given


def _draws(distribution: Any) -> list[Any]:
    """Sorted numbers lie densest where the distribution does, so they keep its shape."""
    state = np.random.RandomState(0)
    draws = [without_numpy(distribution.rvs(random_state=state)) for _ in range(_NUMBERS_DRAWN)]
    return sorted(draws) if all(map(is_number, draws)) else draws[:_OTHERS_DRAWN]


def _choices(values: Iterable[Any]) -> Sequence[Any]:
    """Each value once."""
    choices: list[Any] = []
    alike: dict[str, list[Any]] = {}
    for value in map(without_numpy, values):
        if _holds_an_array(value):
            choices.append(_Boxed(len(choices), value))
        elif not any(is_same_value(value, x) for x in alike.setdefault(repr(value), [])):
            alike[repr(value)].append(value)
            choices.append(value)
    return _thinned(choices)


def _thinned(values: Sequence[Any]) -> Sequence[Any]:
    """An even spread, if there are more than a parameter may have."""
    if len(values) <= MAX_CHOICES:
        return values
    return [values[at * (len(values) - 1) // (MAX_CHOICES - 1)] for at in range(MAX_CHOICES)]


def _holds_an_array(value: Any) -> bool:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return any(map(_holds_an_array, value))
    return bool(getattr(value, "ndim", 0))
