"""The `target` section."""

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any, Literal, Self, cast, get_args

from pydantic import Field, field_validator, model_validator

from racing._errors import InputError, SpecError, blame, suggest
from racing._evaluation import COST, Clock, rounded_cap
from racing._spec.duration import Seconds
from racing._spec.parameter import MAX_DIGITS
from racing._spec.resources import Bytes, Resources, Ship
from racing._spec.section import Number, Section, Whole

MAX_RETRIES = 100
_LEAST_COUNT = 1000
"""A printed cost that has no unit and a cut-off of at least this is taken for a count."""


class Regex(Section):
    regex: str

    @field_validator("regex")
    @classmethod
    def _compiles(cls, regex: str) -> str:
        return _with_one_group(regex)


def _with_one_group(regex: Any) -> str:
    if not isinstance(regex, str):
        raise InputError("must be a regular expression in quotes, such as 'Size: (\\S+)'.")
    try:
        groups = re.compile(regex).groups
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(f"this is not a regular expression: {error}.") from None
    if groups > 1:
        raise InputError("put only the number in a group. Write other groups as (?:...).")
    return regex


class Penalty(Section):
    penalty: Number


class Par(Section):
    """Penalised average runtime: a time-out or a cost of `bound` or more is `factor` * `bound`."""

    bound: Seconds = Field(gt=0, le=1e100)
    factor: Number = Field(ge=1, le=1e100)


class TargetSpec(Section):
    python: str | None = None
    command: str | list[str] | None = None
    table: str | None = None
    split: Literal["first", "last"] = "first"
    switch: str | None = None
    max_cap: Seconds | None = Field(None, gt=0, le=1e100)
    cap_digits: Whole | None = Field(None, ge=0, le=MAX_DIGITS)
    cost: Literal["last-number", "time", "cpu-time", "cost-and-time"] | Regex = "last-number"
    metrics: dict[str, str] = Field({}, max_length=100)
    par: Par | None = None
    ok_exit_codes: list[Whole] = Field([0], min_length=1)
    cwd: str = "."
    timeout: Seconds | None = Field(None, gt=0, le=1e7)
    memory_limit: Bytes | None = None
    retries: Whole = Field(0, ge=0, le=MAX_RETRIES)
    on_failure: Literal["worst", "stop"] | Penalty = "worst"
    deterministic: bool = False
    resources: Resources = Field(default_factory=Resources)
    ship: Ship = True

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, str):
            raise ValueError(
                "say which kind of target this is, as `python: FILE:FUNCTION`, `command: ...` or "
                "`table: FILE` under this key."
            )
        if isinstance(data, Mapping) and _is_a_number(data.get("par")):
            if data.get("timeout") is None:
                raise SpecError.at(
                    ("par",), "a factor alone needs a `timeout`. Or write {bound: 60, factor: 10}."
                )
            return {**data, "par": {"bound": data["timeout"], "factor": data["par"]}}
        return data

    @field_validator("command", mode="before")
    @classmethod
    def _words(cls, command: Any) -> Any:
        if isinstance(command, list | tuple):
            if any(isinstance(word, Mapping) for word in command):
                raise ValueError('in a list, put each placeholder in quotes, as in "{instance}".')
            return [str(word) for word in command]
        if not isinstance(command, str):
            raise ValueError("must be a line of text or a list of words. Try quotes around it.")
        return command

    @field_validator("switch", mode="before")
    @classmethod
    def _switch(cls, switch: Any) -> Any:
        if not isinstance(switch, str) or "{value}" not in switch:
            raise ValueError('must be text with {value}, in quotes, such as "--{name}={value}".')
        if unknown := re.search(r"\{(?!name\}|value\})\w+\}", switch):
            raise ValueError(f"{unknown[0]} means nothing here. Use {{name}} and {{value}}.")
        return switch

    @field_validator("cost", mode="before")
    @classmethod
    def _cost(cls, cost: Any) -> Any:
        words = ["last-number", "time", "cpu-time", "cost-and-time"]
        return _word_or(Regex, cost, words, "{regex: 'Best: (\\S+)'}")

    @field_validator("metrics", mode="before")
    @classmethod
    def _patterns(cls, patterns: Any) -> Any:
        if not isinstance(patterns, Mapping):
            raise ValueError("give a regex for each metric, as in {size: 'Size: (\\S+)'}.")
        checked = {}
        for name, pattern in patterns.items():
            is_like_cost = isinstance(pattern, Mapping) and pattern.keys() == {"regex"}
            regex = pattern["regex"] if is_like_cost else pattern
            with blame(str(name)):
                checked[str(name)] = _with_one_group(regex)
        return checked

    @field_validator("on_failure", mode="before")
    @classmethod
    def _on_failure(cls, choice: Any) -> Any:
        return _word_or(Penalty, choice, ["worst", "stop"], "{penalty: 600}")

    @field_validator("ok_exit_codes", mode="before")
    @classmethod
    def _one_code(cls, codes: Any) -> Any:
        return [codes] if isinstance(codes, int) else codes

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = [kind for kind in ("python", "command", "table") if getattr(self, kind) is not None]
        if len(kinds) != 1:
            found = f", not {' and '.join(kinds)}" if kinds else ""
            raise ValueError(f"give one of `python`, `command` and `table`{found}.")
        for key in ("ok_exit_codes", "split", "switch", "cap_digits", "metrics"):
            if self.command is None and getattr(self, key) != TargetSpec.model_fields[key].default:
                raise SpecError.at((key,), "this applies only to a `command`.")
        if self.command is None and self.cost == "cost-and-time":
            raise SpecError.at(("cost",), "this applies only to the output of a `command`.")
        if self.command is None and isinstance(self.cost, Regex):
            raise SpecError.at(("cost",), "a `regex` applies only to the output of a `command`.")
        if COST in self.metrics and self.cost != "last-number":
            raise SpecError.at(("metrics", COST), "`cost` says where this comes from. Remove one.")
        if self.table is not None and self.cost_is_time:
            raise SpecError.at(("cost",), "a table's cells are its costs. Remove this key.")
        if self.max_cap and (self.par or self.cost_is_time):
            other = "the bound of `par`" if self.par else "`timeout`"
            raise SpecError.at(("max_cap",), f"the largest cap is {other} here. Remove this key.")
        return self

    @property
    def clock(self) -> Clock | None:
        """The clock with which we measure the cost ourselves, if we do."""
        return cast(Clock, self.cost) if self.cost in get_args(Clock) else None

    @property
    def cost_is_time(self) -> bool:
        return self.clock is not None

    @property
    def cutoff(self) -> float | None:
        """The largest cap, in the cost's unit. If it is `timeout`, the cost must be seconds."""
        return self.par.bound if self.par else self.max_cap or self.timeout

    @property
    def cost_is_seconds(self) -> bool:
        """Whether the cut-off, and so each cap, is known to be in seconds."""
        is_timeout = self.timeout is not None and self.cutoff == self.timeout
        return self.cost_is_time or self.cost == "cost-and-time" or is_timeout

    @property
    def cap_decimals(self) -> int | None:
        """How many a command's `{cap}` may have. A solver refuses half a conflict."""
        is_count = not self.cost_is_seconds and (self.cutoff or 0) >= _LEAST_COUNT
        return 0 if self.cap_digits is None and is_count else self.cap_digits

    def cap_in_effect(self, wanted: float) -> float:
        """A command that stops itself runs on to the rounded cap, so a cost below that is exact."""
        is_rounded = self.cap_digits is not None and not self.cost_is_time
        return rounded_cap(wanted, self.cap_digits) if is_rounded else wanted

    @property
    def repeats_itself(self) -> bool:
        """Whether a second seed on an instance would only give the same cost again."""
        return self.deterministic or self.table is not None


def _is_a_number(value: Any) -> bool:
    """Other keys take a number in quotes, so `par` does too."""
    if isinstance(value, str):
        return re.fullmatch(r"\d+(\.\d*)?", value.strip()) is not None
    return isinstance(value, Real)


def _word_or(section: type[Section], value: Any, words: list[str], example: str) -> Any:
    """Settle a union here, since pydantic would report a mistake once for each of its members."""
    if isinstance(value, Mapping):
        return section.model_validate(value)
    if isinstance(value, section) or value in words:
        return value
    raise ValueError(f"{value!r} is not known. {suggest(value, [*words, example])}")
