"""The whole spec."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, field_validator, model_validator

from racing._errors import InputError, SpecError, blame, suggest
from racing._evaluation import SECONDS, Clock, Config
from racing._space import Space
from racing._space.parameters import is_same_config
from racing._space.space import MissingValueError
from racing._spec.combinations import conflicts
from racing._spec.duration import Seconds, seconds_in
from racing._spec.goals import MOST_BOUNDS, MOST_OBJECTIVES, Goals
from racing._spec.parameter import MAX_PARAMETERS, ParameterSpec
from racing._spec.rule import RuleSpec
from racing._spec.section import Number, Section, Whole, mistakes_in
from racing._spec.space import build_space
from racing._spec.target import TargetSpec

DEFAULT = "default"
"""The name of the candidate that the verdict takes as its baseline."""
_LEAST_ABLATION, _MOST_ABLATION = 20, 10_000
_MOST_ABLATED = 500
"""Parameters. The time to plan an ablation grows with the cube of their number."""


class Budget(Section):
    """The run ends at the first limit that it meets. A bare duration is time on the clock."""

    evaluations: Whole | None = Field(None, ge=1, le=10**9)
    wall_seconds: Seconds | None = Field(None, gt=0)
    target_seconds: Seconds | None = Field(None, gt=0)
    total_cost: Number | None = Field(None, gt=0, le=1e100)

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, str) and seconds_in(data) is not None:
            if data.endswith("M"):
                raise ValueError(f"write {data[:-1]}min for minutes, or all digits of a number.")
            return {"wall_seconds": data}
        return data if isinstance(data, Mapping | Budget) else {"evaluations": data}

    @model_validator(mode="after")
    def _some_limit(self) -> Self:
        if not (self.evaluations or self.is_timed):
            raise ValueError(
                "give `evaluations`, `wall_seconds`, `target_seconds` or `total_cost`."
            )
        return self

    @property
    def is_timed(self) -> bool:
        """Whether the number of evaluations is not known ahead."""
        return bool(self.wall_seconds or self.target_seconds or self.total_cost)

    def __str__(self) -> str:
        units = ("evaluations", "seconds on the clock", "seconds of the target", "in total cost")
        limits = (self.evaluations, self.wall_seconds, self.target_seconds, self.total_cost)
        pairs = zip(limits, units, strict=True)
        return " or ".join(f"{limit:,.12g} {unit}" for limit, unit in pairs if limit)


class Spec(Section):
    """Everything but the instances, which the way in resolves, since they may be any objects."""

    target: TargetSpec
    candidates: dict[str, Config] = Field({}, max_length=100_000)
    parameters: dict[str, ParameterSpec] = Field({}, max_length=MAX_PARAMETERS)
    forbidden: list[str] = Field([], max_length=10_000)
    direction: Literal["minimize", "maximize"] = "minimize"
    objectives: dict[str, Literal["minimize", "maximize"]] = Field({})
    constraints: list[str] = Field([], max_length=MOST_BOUNDS)
    rule: RuleSpec = Field(default_factory=RuleSpec)
    search: Literal["model", "sampling", "iterated"] = "model"
    capping: bool = False
    budget: Budget
    validation: Whole | None = Field(None, ge=0, le=10**6)
    ablation: Whole = Field(0, ge=0, le=_MOST_ABLATION)
    hold_back: bool = True
    group_size: Whole = Field(1, ge=1, le=10**6)
    schedule: Literal["rounds", "eager"] | None = None
    width: Whole | None = Field(None, ge=1, le=10**6)
    lookahead: Whole | None = Field(None, ge=0, le=64)
    seed: Whole = Field(0, ge=0)

    @classmethod
    def expand(cls, data: Any) -> Any:
        """The first objective is the cost, so `direction` is that of the first."""
        objectives = data.get("objectives") if isinstance(data, Mapping) else None
        first = next(iter(objectives.values()), None) if isinstance(objectives, Mapping) else None
        if first not in ("minimize", "maximize"):
            return data
        if data.get("direction") not in (None, first):
            raise SpecError.at(("direction",), "each objective has its own. Remove this key.")
        return {**data, "direction": first}

    @classmethod
    def advise(cls, key: str) -> str:
        if key in TargetSpec.model_fields:
            return "It belongs under `target`."
        if key in RuleSpec.model_fields:
            return f"It belongs under `rule`, as in rule: {{name: bayesian, {key}: ...}}."
        if key in ("workers", "ray", "out"):
            return f"This is a flag, since it does not change the answer: --{key}."
        if key in ("n_jobs", "jobs", "parallel", "processes"):
            return "Use --workers, or workers= in Python."
        return suggest(key, [*cls.model_fields, "instances", "test_instances", "warm_start"])

    @field_validator("candidates", mode="before")
    @classmethod
    def _named(cls, candidates: Any) -> Any:
        if isinstance(candidates, list | tuple):
            candidates = {f"c{number}": each for number, each in enumerate(candidates, 1)}
        if not isinstance(candidates, Mapping):
            return candidates
        named: dict[str, Any] = {
            str(name): {} if each is None else each for name, each in candidates.items()
        }
        if len(named) < len(candidates) or not all(name.strip() for name in named):
            raise ValueError("every candidate needs a name of its own.")
        if broken := [name for name in named if name.encode(errors="replace").decode() != name]:
            raise ValueError(f"the name {broken[0]!r} has bytes that are not UTF-8. Rename it.")
        return named

    @field_validator("objectives", mode="before")
    @classmethod
    def _with_directions(cls, objectives: Any) -> Any:
        if not isinstance(objectives, Mapping):
            raise ValueError("give each metric its direction, as in {size: minimize}.")
        if len(objectives) > MOST_OBJECTIVES:
            raise ValueError(
                f"there may be at most {MOST_OBJECTIVES}, got {len(objectives):,}. Turn the others "
                "into `constraints`."
            )
        return objectives

    @field_validator("forbidden", "constraints", mode="before")
    @classmethod
    def _one_rule(cls, rules: Any) -> Any:
        return [rules] if isinstance(rules, str) else rules

    @model_validator(mode="after")
    def _features_combine(self) -> Self:
        if mistakes := list(conflicts(self)):
            raise SpecError(*mistakes)
        return self

    @model_validator(mode="after")
    def _something_to_race(self) -> Self:
        if self.forbidden and not self.parameters:
            raise SpecError.at(("forbidden",), "this needs `parameters`.")
        if not self.parameters and not self.candidates:
            raise ValueError("give `candidates` to race, or `parameters` to tune.")
        if not self.starting_candidates and self.space:
            with blame("parameters"):
                found = self.space.sample(1, np.random.default_rng(0))
            if not len(found):
                raise SpecError.at(
                    ("forbidden",) if self.forbidden else ("parameters",),
                    "no config was found that satisfies the forbidden rules and bounds. Loosen "
                    "them, or if valid configs are only rare, list one under `candidates`.",
                )
        if self.space:
            with blame("parameters"):  # meet mixed-up types now, and not in mid-run
                self.space.realize(np.random.default_rng(0).random((100, len(self.parameters))))
        return self

    @model_validator(mode="after")
    def _ablation_has_a_start(self) -> Self:
        if not self.ablation:
            return self
        if self.ablation < _LEAST_ABLATION:
            problem = f"give at least {_LEAST_ABLATION} evaluations, or 0 for none. 200 is usual."
        elif self.space is None:
            problem = (
                "this mixes the values of the default and the winner, so it needs `parameters` "
                "with a `default` each. Add them, or remove this key."
            )
        elif len(self.parameters) > _MOST_ABLATED:
            problem = f"this takes at most {_MOST_ABLATED} parameters. Remove some, or this key."
        elif DEFAULT not in self.starting_candidates:
            lacking = [name for name, each in self.parameters.items() if not each.has_default]
            problem = (
                f"this starts from the default config. Give a `default` to {', '.join(lacking[:5])}"
                f"{' and the rest' * (len(lacking) > 5)}, or name a config `{DEFAULT}` under "
                "`candidates`. A run that began without one cannot gain it."
            )
        else:
            return self
        raise SpecError.at(("ablation",), problem)

    @property
    def measures_speed(self) -> bool:
        """Whether some metric that counts is known to be time or work."""
        return self.capping or self.target.cost_is_time

    @property
    def caps_seconds(self) -> bool:
        """Whether caps apply to the metric `seconds`, and not to the `cost`."""
        return self.capping and self.goals.resource(capping=True) == SECONDS

    @property
    def clock(self) -> Clock | None:
        """The clock that costs or metrics are read from, whether by us or by the target."""
        target = self.target
        is_seconds = self.capping and target.cost_is_seconds and target.table is None
        return target.clock or ("time" if is_seconds or SECONDS in self.goals.metrics else None)

    @cached_property
    def goals(self) -> Goals:
        return Goals.of(self.objectives, self.constraints, self.direction)

    @cached_property
    def space(self) -> Space | None:
        return build_space(self.parameters, self.forbidden) if self.parameters else None

    @cached_property
    def starting_candidates(self) -> dict[str, Config]:
        """The user's candidates, completed from the defaults, and the defaults themselves."""
        if self.space is None:
            return self.candidates
        starts = {}
        for name, config in self.candidates.items():
            with blame("candidates", name):
                starts[name] = self.space.complete(config)
        if not any(parameter.has_default for parameter in self.parameters.values()):
            return starts
        name, defaults = _default_config(self.space)
        others = {key: each for key, each in starts.items() if not is_same_config(each, defaults)}
        if name == DEFAULT and DEFAULT not in starts:
            return {name: defaults} | others
        if not defaults or len(others) < len(starts):
            return starts
        return {"defaults" if name == DEFAULT else name: defaults} | starts


def _default_config(space: Space) -> tuple[str, Config]:
    """Only a full set of defaults is the baseline: a guess at the rest is not the user's."""
    try:
        return DEFAULT, space.complete({})
    except MissingValueError:
        with suppress(InputError):
            return "partial-defaults", space.complete({}, guess=True)
        return "", {}
    except InputError as error:
        raise SpecError.at(("parameters",), f"the defaults do not fit: {error}") from None


def parse_spec(data: Mapping[str, Any]) -> Spec:
    try:
        return Spec.model_validate(data)
    except ValidationError as error:
        raise SpecError(*mistakes_in(error)) from None
