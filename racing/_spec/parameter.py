"""An entry of the `parameters` section."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from racing._errors import SpecError
from racing._space.parameters import is_same_value, without_numpy
from racing._spec.section import Section, Whole

MAX_PARAMETERS = 2_000
MAX_CHOICES = 10_000
MAX_DIGITS = 15
_LARGEST_INTEGER = 2**53
_LARGEST_REAL = 1e300


class ParameterSpec(Section):
    choices: list[Any] | None = Field(None, min_length=1, max_length=MAX_CHOICES)
    ordered: bool = False
    range: tuple[Any, Any] | None = None
    type: Literal["real", "int"] = "real"
    log: bool = False
    digits: Whole | None = Field(None, ge=0, le=MAX_DIGITS)
    default: Any = None
    when: str | None = None
    switch: str | dict[Any, str] | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, Mapping | ParameterSpec):
            return data
        if isinstance(data, list | tuple):
            if len(data) == 2 and all(isinstance(each, Real) for each in data):
                raise ValueError(f"write {{range: {list(data)}}} or {{choices: {list(data)}}}.")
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
        bounds = bounds.tolist() if isinstance(bounds, np.ndarray) else bounds
        if not isinstance(bounds, list | tuple) or len(bounds) != 2:
            raise ValueError(f"must be two bounds, as in [0, 10], got {bounds!r:.60}.")
        bounds = [without_numpy(bound) for bound in bounds]
        for bound in bounds:
            if isinstance(bound, bool) or not isinstance(bound, Real | str):
                raise ValueError(f"a bound is a number or an expression, got {bound!r:.60}.")
            if isinstance(bound, Real) and not abs(bound) <= _LARGEST_REAL:  # type: ignore[operator]
                raise ValueError(f"a bound must be a finite number, got {bound!r:.60}.")
        return bounds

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
        seen: dict[str, Any] = {}
        for choice in map(without_numpy, self.choices or ()):
            if (key := repr(choice)) in seen and is_same_value(seen[key], choice):
                raise SpecError.at(
                    ("choices",), f"{choice!r} is listed twice. Quote it if it's text."
                )
            seen[key] = choice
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
