"""The `parameters` of a scikit-learn search, which may be a list of alternative spaces."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from racing._errors import SpecError
from racing._evaluation import Config
from racing._formats.spaces import translate_space

_CHOSEN = "(space)"


def space_of(parameters: Any) -> Any:
    """A list becomes one space, in which a parameter chooses which of the others are active."""
    if isinstance(parameters, str | PathLike):
        return parameters
    if not isinstance(parameters, list | tuple):
        return translate_space(parameters, lists_are_choices=True)
    if not parameters or not all(isinstance(each, dict) for each in parameters):
        raise SpecError.at(("parameters",), "a list must hold one or more dicts of parameters.")
    named = {
        f"{place}.{name}": given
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
    if _CHOSEN not in config:
        return config
    return {name.partition(".")[2]: value for name, value in config.items() if name != _CHOSEN}
