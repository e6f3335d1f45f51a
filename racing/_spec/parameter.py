"""The `parameters` and `forbidden` sections, and the space that they describe."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, field_validator, model_validator

from racing._errors import InputError, KeyPath, SpecError
from racing._space import Choice, Parameter, Range, Space
from racing._space.expression import Expression, Vocabulary
from racing._space.parameters import NO_DEFAULT
from racing._spec.section import Section, Whole, mistakes_in

_LARGEST_INTEGER = 2**53
_LARGEST_REAL = 1e300


class ParameterSpec(Section):
    choices: list[Any] | None = Field(None, min_length=1, max_length=10_000)
    ordered: bool = False
    range: tuple[Any, Any] | None = None
    type: Literal["real", "int"] = "real"
    log: bool = False
    digits: Whole | None = Field(None, ge=0, le=15)
    default: Any = None
    when: str | None = None
    switch: str | dict[Any, str] | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, Mapping | ParameterSpec):
            return data
        if isinstance(data, list | tuple):
            raise ValueError(f"write {{choices: {list(data)}}} or {{range: [LOW, HIGH]}}.")
        raise ValueError(f"write {{choices: [...]}} or {{range: [LOW, HIGH]}}, not {data!r:.40}.")

    @field_validator("type", mode="before")
    @classmethod
    def _synonyms(cls, kind: Any) -> Any:
        return {"float": "real", "integer": "int"}.get(getattr(kind, "__name__", str(kind)), kind)

    @field_validator("choices", mode="before")
    @classmethod
    def _in_a_fixed_order(cls, choices: Any) -> Any:
        if isinstance(choices, set | frozenset):
            raise ValueError("must be a list: the order of a set differs from run to run.")
        if isinstance(choices, list | tuple) and any(getattr(each, "ndim", 0) for each in choices):
            raise ValueError(
                "an array cannot be a choice. Use a tuple, or a name to look it up by."
            )
        return choices.tolist() if isinstance(choices, np.ndarray) else choices

    @field_validator("range", mode="before")
    @classmethod
    def _two_bounds(cls, bounds: Any) -> Any:
        if not isinstance(bounds, list | tuple) or len(bounds) != 2:
            raise ValueError(f"must be two bounds, as in [0, 10], got {bounds!r:.60}.")
        for bound in bounds:
            if isinstance(bound, bool) or not isinstance(bound, Real | str):
                raise ValueError(f"a bound is a number or an expression, got {bound!r:.60}.")
            if isinstance(bound, Real) and not abs(bound) <= _LARGEST_REAL:  # type: ignore[operator]
                raise ValueError(f"a bound must be a finite number, got {bound!r:.60}.")
        return [bound.item() if isinstance(bound, np.number) else bound for bound in bounds]

    @field_validator("switch", mode="before")
    @classmethod
    def _switch_text(cls, switch: Any) -> Any:
        if isinstance(switch, Mapping):
            return {key: "" if text is None else str(text) for key, text in switch.items()}
        if not isinstance(switch, str):
            raise ValueError('must be text such as "-a={value}", or a text for each choice.')
        return switch

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.choices is None) == (self.range is None):
            raise ValueError("give either `choices` or `range`.")
        foreign = ("type", "log", "digits") if self.choices else ("ordered",)
        for key in foreign:
            if getattr(self, key) != ParameterSpec.model_fields[key].default:
                owner = "range" if self.choices else "choices"
                raise SpecError.at((key,), f"this goes only with `{owner}`.")
        if self.range:
            self._check_range(*self.range)
        seen: set[str] = set()
        for choice in self.choices or ():
            key = repr(int(choice) if isinstance(choice, float) and choice.is_integer() else choice)
            if key in seen:
                raise SpecError.at(
                    ("choices",), f"{choice!r} is listed twice. Quote it if it's text."
                )
            seen.add(key)
        return self

    def _check_range(self, low: Any, high: Any) -> None:
        shown = f"[{low}, {high}]"
        numbers = [bound for bound in (low, high) if not isinstance(bound, str)]
        if len(numbers) == 2 and low > high:
            raise ValueError(f"the range {shown} runs backwards. Try [{high}, {low}].")
        if len(numbers) == 2 and low == high:
            raise ValueError(
                f"the range {shown} has no width. To fix a value, use choices: [{low}]."
            )
        if self.log and any(bound <= 0 for bound in numbers):
            least = 1 if self.type == "int" else f"{numbers[-1] / 1000:g}"
            way_out = f"Try [{least}, {high}]." if numbers[-1] > 0 else "Remove `log`."
            raise ValueError(f"a log range must be above 0, got {shown}. {way_out}")
        if self.type == "int" and any(b != math.floor(b) for b in numbers):
            raise ValueError(f"an int range needs whole bounds, got {shown}.")
        if self.type == "int" and any(abs(bound) > _LARGEST_INTEGER for bound in numbers):
            raise ValueError(f"an int range must lie within 2^53 of zero, got {shown}.")
        if isinstance(self.switch, dict):
            raise SpecError.at(("switch",), 'a range takes one text, such as "-a={value}".')

    @property
    def has_default(self) -> bool:
        """An empty `default` is one only where null is a choice."""
        nullable = any(choice is None for choice in self.choices or ())
        return self.default is not None or (nullable and "default" in self.model_fields_set)


@contextmanager
def blame(*path: str | int) -> Iterator[None]:
    """Give an input error the key that caused it."""
    try:
        yield
    except SpecError:
        raise
    except InputError as error:
        raise SpecError.at(path, str(error)) from None


class _SpaceSpec(Section):
    parameters: dict[str, ParameterSpec]


def parse_space(parameters: Mapping[str, Any], forbidden: Sequence[str]) -> Space:
    """The space of these two sections, where there is no whole spec."""
    try:
        return build_space(
            _SpaceSpec.model_validate({"parameters": parameters}).parameters, forbidden
        )
    except ValidationError as error:
        raise SpecError(*mistakes_in(error)) from None


def build_space(parameters: Mapping[str, ParameterSpec], forbidden: Sequence[str]) -> Space:
    vocabulary = Vocabulary(
        {name: spec.choices for name, spec in parameters.items()},
        frozenset(name for name, spec in parameters.items() if spec.ordered),
    )

    def parse(source: Any, path: KeyPath) -> Any:
        with blame(*path):
            return Expression(source, vocabulary) if isinstance(source, str) else source

    def build(name: str, spec: ParameterSpec) -> Parameter:
        when = parse(spec.when, ("parameters", name, "when"))
        default = spec.default if spec.has_default else NO_DEFAULT
        if spec.range is None:
            choices = tuple(spec.choices or ())
            return Choice(
                name=name, choices=choices, ordered=spec.ordered, when=when, default=default
            )
        low, high = (parse(bound, ("parameters", name, "range")) for bound in spec.range)
        return Range(
            name=name,
            low=low,
            high=high,
            integer=spec.type == "int",
            log=spec.log,
            digits=spec.digits,
            when=when,
            default=default,
        )

    space = Space(
        [build(name, spec) for name, spec in parameters.items()],
        [parse(rule, ("forbidden", position)) for position, rule in enumerate(forbidden)],
    )
    for parameter in space.parameters:
        with blame("parameters", parameter.name, "default"):
            _check_default(parameter)
    return space


def _check_default(parameter: Parameter) -> None:
    """Check what can be checked alone, since the default config may leave this one inactive."""
    if parameter.default is NO_DEFAULT:
        return
    if isinstance(parameter, Range) and Expression in (type(parameter.low), type(parameter.high)):
        return
    Space([replace(parameter, when=None)], []).complete({})
