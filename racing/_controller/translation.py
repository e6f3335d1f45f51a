"""An earlier config in the terms of the present space, however a table has spelled its values."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from racing._errors import InputError
from racing._evaluation import Config
from racing._plain import plain
from racing._space import Choice, Range, Space
from racing._space.parameters import is_rounding_of

_LARGEST = 1e300


class Translator:
    """A value stays even if the space has lost it, or its whole parameter."""

    def __init__(self, space: Space) -> None:
        self._parameters = dict(zip(space.names, space.parameters, strict=True))
        self._spellings = {
            each.name: _spellings(each) for each in space.parameters if isinstance(each, Choice)
        }

    def __call__(self, given: Config) -> Config | None:
        """Plain data, or None if a range has a value that is no number on its scale."""
        config: Config = {}
        for name, value in given.items():
            parameter = self._parameters.get(name)
            if value is None:
                continue
            if isinstance(parameter, Range):
                config[name] = _in_range(parameter, value)
                if config[name] is None or (parameter.log and config[name] <= _least(parameter)):
                    return None
            else:
                config[name] = self._choice(name, plain(value))
        return config | dict(self._blanks(given, config))

    def outside(self, config: Config) -> list[str]:
        """The parameters of a translated config that no longer have its value."""
        return [name for name, value in config.items() if self._is_outside(name, value)]

    def _choice(self, name: str, value: Any) -> Any:
        spellings = self._spellings.get(name, {})
        for key in _keys(value):
            if key in spellings:
                return spellings[key]
        parameter = self._parameters.get(name)
        if isinstance(parameter, Choice):
            position = parameter.rounded_position(_number(value))
            return value if position is None else plain(parameter.choices[position])
        return value

    def _blanks(self, given: Config, config: Config) -> Iterator[tuple[str, Any]]:
        """An empty cell is the choice None or "" if there is one, unless it was inactive."""
        for name in (name for name in self._spellings if given.get(name, 0) is None):
            when, spellings = self._parameters[name].when, self._spellings[name]
            blanks = [spellings[key] for key in (*_keys(None), *_keys("")) if key in spellings]
            with suppress(InputError):
                if blanks and (when is None or when.holds(config)):
                    yield name, blanks[0]

    def _is_outside(self, name: str, value: Any) -> bool:
        parameter = self._parameters.get(name)
        if isinstance(parameter, Range):
            low, high = _number(parameter.low), _number(parameter.high)
            return (low is not None and value < low) or (high is not None and value > high)
        return parameter is not None and _keys(value)[0] not in self._spellings[name]


def _spellings(parameter: Choice) -> dict[tuple[str, Any], Any]:
    """Each choice as plain data, under every key that may stand for it. The first choice wins."""
    spellings: dict[tuple[str, Any], Any] = {}
    for choice in parameter.choices:
        for key in (*_keys(plain(choice)), ("text", str(choice))):
            spellings.setdefault(key, plain(choice))
    return spellings


def _keys(value: Any) -> list[tuple[str, Any]]:
    """From the exact form to the loosest: pandas turns 2 into 2.0, and Excel True into TRUE."""
    keys: list[tuple[str, Any]] = [("exact", json.dumps(value)), ("text", str(value))]
    if (number := _number(value)) is not None:
        keys.append(("number", number))
    return [*keys, ("any case", str(value).lower())]


def _number(value: Any) -> float | None:
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, bool) and abs(float(value)) < _LARGEST:
            return float(value)
    return None


def _in_range(parameter: Range, value: Any) -> float | None:
    """The number, or the bound that it misses by a rounding error."""
    if (number := _number(value)) is None:
        return None
    bounds = [each for each in map(_number, (parameter.low, parameter.high)) if each is not None]
    scale = max(map(abs, bounds), default=0.0)
    return next((each for each in bounds if is_rounding_of(number, each, scale)), number)


def _least(parameter: Range) -> float:
    """On a log scale. A whole number's cell reaches half a step below it."""
    return 0.5 if parameter.integer else 0.0
