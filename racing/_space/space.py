"""A parameter space. Points of the unit cube, one axis a parameter, stand for its configs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any

import numpy as np

from racing._errors import InputError, SpecError, suggest
from racing._evaluation import Config
from racing._space.expression import UNKNOWN, Expression
from racing._space.parameters import NO_DEFAULT, Choice, Parameter, Range, without_numpy
from racing._space.sample import Sample

_MOST_DRAWS = 50_000
_MOST_VISITS = 50_000
_MOST_NAMED = 5
_FLOAT32_ERROR = 2**-24


class MissingValueError(InputError):
    """An active parameter has neither a value nor a default."""


class Space:
    def __init__(self, parameters: Sequence[Parameter], forbidden: Sequence[Expression]) -> None:
        self.parameters = tuple(parameters)
        self.forbidden = tuple(forbidden)
        self.names = tuple(parameter.name for parameter in parameters)
        self._axis = {name: axis for axis, name in enumerate(self.names)}
        try:
            order = TopologicalSorter({each.name: each.needs for each in parameters}).static_order()
            self._ordered = [self.parameters[self._axis[name]] for name in order]
        except CycleError as error:
            cycle = error.args[1]
            raise SpecError.at(
                ("parameters", cycle[0]),
                f"these depend on each other in a circle: {' -> '.join(cycle)}. Remove one link.",
            ) from None

    def realize(self, points: np.ndarray) -> Sample:
        """The configs at these points, without those that are forbidden or have an empty range."""
        points = points.copy()
        values = np.full(points.shape, UNKNOWN, dtype=object)
        actives = np.zeros(points.shape, dtype=bool)
        valid = np.ones(len(points), dtype=bool)
        picks = np.full(points.shape, -1)
        for parameter in self._ordered:
            axis = self._axis[parameter.name]
            active = np.ones(len(points), dtype=bool)
            if parameter.when:
                active = self._holds(parameter.when, values, picks)
            if isinstance(parameter, Choice):
                positions = parameter.positions(points[active, axis])
                values[active, axis] = np.fromiter(parameter.choices, dtype=object)[positions]
                points[active, axis], picks[active, axis] = parameter.units(positions), positions
            else:
                low, high = parameter.tighten(*self._bound_columns(parameter, values))
                active &= ~np.isnan(low) & ~np.isnan(high)
                valid &= ~active | _usable(parameter, low, high)
                active &= valid
                low, high = low[active], high[active]
                numbers = parameter.values(points[active, axis], low, high)
                values[active, axis] = numbers.astype(int) if parameter.integer else numbers
                points[active, axis] = parameter.units(numbers, low, high)
            actives[:, axis] = active
        for rule in self.forbidden:
            valid &= ~self._holds(rule, values, picks)
        return Sample(points[valid], actives[valid], values[valid], self.names)

    def sample(self, count: int, rng: np.random.Generator) -> Sample:
        """Configs from Latin hypercubes: fewer than `count` only if nearly all are invalid."""
        found: list[np.ndarray] = []
        size, drawn = count, 0
        while sum(map(len, found)) < count and drawn < max(_MOST_DRAWS, count):
            cells = rng.permuted(np.tile(np.arange(size), (len(self.names), 1)), axis=1).T
            found.append(self.realize((cells + rng.random(cells.shape)) / size).points)
            drawn += size
            size = min(4 * size, 5_000)
        return self.realize(np.concatenate(found)[:count])

    def locate(self, config: Config) -> np.ndarray:
        """The point of a valid config, with NaN on the axes of inactive parameters."""
        point = np.full(len(self.names), np.nan)
        for name, value in config.items():
            parameter = self.parameters[self._axis[name]]
            if isinstance(parameter, Choice):
                point[self._axis[name]] = parameter.units(parameter.position_of(value) or 0)
            elif bounds := _bounds(parameter, config):
                point[self._axis[name]] = parameter.units(value, *bounds)
        return point

    def complete(self, given: Mapping[str, Any], *, guess: bool = False) -> Config:
        """A valid config from the given values and the defaults, or an error that says why not.

        With `guess`, a parameter that has neither takes its first choice or its middle value.
        """
        if unknown := [name for name in given if name not in self._axis]:
            raise InputError(describe_unknown(unknown, self.names))
        config: Config = {}
        for parameter in self._ordered:
            if not _is_active(parameter, config):
                continue
            value = given.get(parameter.name, parameter.default)
            if value is NO_DEFAULT:
                value = _fallback(parameter, config, guess=guess)
            config[parameter.name] = _checked(parameter, value, config)
        for rule in self.forbidden:
            if rule.holds(config):
                raise InputError(f"this config is forbidden by `{rule.source}`.")
        return self._in_order(config)

    def enumerate(self, most: int) -> list[Config] | None:
        """Every valid config, or None if there are more than `most` or too many to count."""
        configs = []
        walk = self._walk()
        for config in islice(walk, _MOST_VISITS):
            if config is None:
                return None
            if not any(rule.holds(config) for rule in self.forbidden):
                configs.append(self._in_order(config))
                if len(configs) > most:
                    return None
        return None if any(True for _ in walk) else configs

    def _walk(self) -> Iterator[Config | None]:
        """All configs, forbidden ones too, depth first. None stands for too many values to list."""
        stack: list[tuple[int, Config]] = [(0, {})]
        for _ in range(10 * _MOST_VISITS):
            if not stack:
                return
            depth, config = stack.pop()
            if depth == len(self._ordered):
                yield config
            elif not _is_active(parameter := self._ordered[depth], config):
                stack.append((depth + 1, config))
            elif (options := _options(parameter, config)) is None:
                break
            else:
                stack += [(depth + 1, config | {parameter.name: each}) for each in options[::-1]]
        yield None

    def _in_order(self, config: Config) -> Config:
        return {name: config[name] for name in self.names if name in config}

    def _holds(self, condition: Expression, values: np.ndarray, picks: np.ndarray) -> np.ndarray:
        """For every row. Most conditions name one choice, whose position is in `picks`."""
        axis, *others = [self._axis[name] for name in condition.names] or [0, 0]
        if others or not isinstance(self.parameters[axis], Choice):
            return self._column(condition, condition.holds, values).astype(bool)
        _, firsts, kinds = np.unique(picks[:, axis], return_index=True, return_inverse=True)
        answers = [condition.holds({self.names[axis]: values[row, axis]}) for row in firsts]
        return np.array(answers, dtype=bool)[kinds]

    def _column(self, expression: Expression, read: Callable, values: np.ndarray) -> np.ndarray:
        """`read` for every row, worked out once for each distinct set of inputs."""
        names = expression.names
        rows = values[:, [self._axis[name] for name in names]].tolist()
        keys = [tuple(map(id, row)) for row in rows]  # choices need not be hashable
        distinct = dict(zip(keys, rows, strict=True))
        answers = {key: read(dict(zip(names, row, strict=True))) for key, row in distinct.items()}
        return np.array([answers[key] for key in keys], dtype=float)

    def _bound_columns(self, parameter: Range, values: np.ndarray) -> list[np.ndarray]:
        return [
            self._column(bound, lambda row, bound=bound: _bound(bound, row), values)
            if isinstance(bound, Expression)
            else np.full(len(values), float(bound))
            for bound in (parameter.low, parameter.high)
        ]


def describe_unknown(unknown: Sequence[str], names: Sequence[str]) -> str:
    parts = (f"{name!r:.60}. {suggest(name, names)}" for name in unknown[:_MOST_NAMED])
    return f"there is no parameter {' Nor is there '.join(parts)}"


def _bound(bound: float | Expression, config: Config) -> float:
    """A bound's value, or NaN if it is unknown."""
    if not isinstance(bound, Expression):
        return bound
    value = bound.value(config)
    if value is not UNKNOWN and not isinstance(value, int | float):
        raise InputError(f"the bound `{bound.source}` must be a number, but can be {value!r}.")
    return math.nan if value is UNKNOWN else float(value)


def _bounds(parameter: Range, config: Config) -> tuple[float, float] | None:
    """A range's bounds for this config, or None if one needs an inactive parameter."""
    low, high = parameter.tighten(_bound(parameter.low, config), _bound(parameter.high, config))
    return None if math.isnan(low) or math.isnan(high) else (float(low), float(high))


def _usable(parameter: Range, low: Any, high: Any) -> Any:
    return (low <= high) & np.isfinite(low) & np.isfinite(high) & ((low > 0) | (not parameter.log))


def _is_active(parameter: Parameter, config: Config) -> bool:
    if parameter.when and not parameter.when.holds(config):
        return False
    return isinstance(parameter, Choice) or _bounds(parameter, config) is not None


def _options(parameter: Parameter, config: Config) -> Sequence[Any] | None:
    """The values of an active parameter, or None if they are too many to list."""
    if isinstance(parameter, Choice):
        return parameter.choices
    low, high = _bounds(parameter, config) or (1, 0)
    if not _usable(parameter, low, high):
        return ()
    if parameter.integer and high - low < 5_000:
        return range(int(low), int(high) + 1)
    if parameter.digits is not None and (steps := (high - low) * 10**parameter.digits) < 5_000:
        return np.linspace(low, high, round(steps) + 1).round(parameter.digits).tolist()
    return (low,) if low == high else None


def _fallback(parameter: Parameter, config: Config, *, guess: bool) -> Any:
    options = _options(parameter, config)
    if options is not None and len(options) == 1:
        return options[0]
    if not guess or options == ():
        raise MissingValueError(f"{parameter.name} needs a value here, or a `default` of its own.")
    if isinstance(parameter, Choice):
        return parameter.choices[len(parameter.choices) // 2 if parameter.ordered else 0]
    low, high = np.array([_bounds(parameter, config)]).T
    return parameter.values(np.array([0.5]), low, high).item()


def _checked(parameter: Parameter, value: Any, config: Config) -> Any:
    if isinstance(parameter, Choice):
        position = parameter.position_of(value)
        if position is None:
            known = ", ".join(map(repr, parameter.choices))
            raise InputError(f"{value!r} is not a choice of {parameter.name}, which has {known}.")
        return parameter.choices[position]
    low, high = _bounds(parameter, config) or (1, 0)
    if isinstance(value, bool) or not isinstance(value, int | float | np.number):
        raise InputError(f"{parameter.name} must be a number, got {value!r}.")
    if not parameter.integer:
        value = _at_a_bound_in_float32(without_numpy(value), low, high)
    if not (low <= value <= high and _usable(parameter, low, high)):
        raise InputError(
            f"{parameter.name} is {value}, outside its range [{low:g}, {high:g}]. "
            "Change the value or widen the range."
        )
    if parameter.integer and value != int(value):
        raise InputError(f"{parameter.name} must be a whole number, got {value}.")
    return int(value) if parameter.integer else float(value)


def _at_a_bound_in_float32(value: float, low: float, high: float) -> float:
    """0.1 and float32(0.1) differ, but neither is meant to lie outside a range up to the other."""
    if low - abs(low) * _FLOAT32_ERROR <= value <= high + abs(high) * _FLOAT32_ERROR:
        return min(max(value, low), high)
    return value
