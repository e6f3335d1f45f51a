"""What goes to a target and what comes back. Workers import this, so it stays light."""

import math
import os
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass, field
from numbers import Number
from pathlib import Path
from typing import Any, Literal, NamedTuple

Config = dict[str, Any]
Cell = tuple[int, int]
"""A candidate and a block."""
Clock = Literal["time", "cpu-time"]
StoredStatus = Literal["ok", "capped", "failed", "timeout", "crashed", "rejected"]
"""All but the first two are failures. A target that rejects a config takes it out of the race."""
Status = StoredStatus | Literal["cancelled"]
"""An attempt that we cancelled does not become an evaluation."""
COST, SECONDS = "cost", "seconds"
"""Two metrics that take no code: the target's plain cost, and the time that it took."""


def copy_config(config: Config) -> Config:
    """A copy for the user's code, which could otherwise change the config for later evaluations."""
    return {
        name: deepcopy(value) if isinstance(value, (list, dict, set)) else value
        for name, value in config.items()
    }


def rounded_cap(cap: float, digits: int | None) -> float:
    """Upwards, so that a solver which stops at the result has reached the cap.

    Without `digits`, three significant digits are kept, and all those of a whole number.

    >>> rounded_cap(0.012341, None), rounded_cap(12345.1, None), rounded_cap(0.2, 0)
    (0.0124, 12346.0, 1.0)
    >>> rounded_cap(1.1, 2), rounded_cap(1e-12, 2)
    (1.1, 0.01)
    """
    scale = 10 ** (max(2 - math.floor(math.log10(cap)), 0) if digits is None else digits)
    steps = cap * scale
    return cap if round(steps) / scale == cap else math.ceil(steps) / scale


@dataclass(frozen=True)
class Outcome:
    """What a target may return in place of a bare cost.

    `seconds` replaces the time that we measure. `metrics` are stored beside the cost.
    """

    cost: float
    _: KW_ONLY
    seconds: float | None = None
    metrics: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Context:
    """Given to a Python target that declares a keyword-only `context`.

    `time_limit` is in seconds. `scratch` is an empty folder, removed after the evaluation.
    `cap` is the cost at which to stop. Without capping it is the cut-off, if there is one.
    """

    time_limit: float | None
    scratch: Path
    cap: float | None = None


class Instance(NamedTuple):
    """One problem. A Python target gets `value`; a command gets it as a word, then `args`."""

    id: str
    value: Any
    args: tuple[str, ...] = ()
    is_file: bool = False
    is_found: bool = False
    """Whether a folder or a glob gave it, so that the user never named it."""

    @property
    def essence(self) -> tuple:
        """Equal for two entries that are the same problem, as far as that is cheap to tell."""
        if self.is_file:
            return os.path.realpath(self.value), self.args
        is_plain = isinstance(self.value, str | Number | os.PathLike)
        return (self.value if is_plain else ("object", id(self.value))), self.args


class Task(NamedTuple):
    """An evaluation to run. `candidate` and `instance` are positions in the run's lists."""

    candidate: int
    block: int
    round: int
    name: str
    config: Config
    instance: int
    seed: int
    cap: float | None = None
    """Under capping, the cost at which to stop. It is at most the spec's cut-off."""


class Attempt(NamedTuple):
    """How one call of the target ended.

    `extras` is plain JSON: `metrics`, or for a failure its `error`, `exit_status` and `output`.
    """

    status: Status
    cost: float | None
    seconds: float
    extras: dict[str, Any] | None = None

    @classmethod
    def failure(cls, status: Status, seconds: float, error: str, **details: Any) -> "Attempt":
        known = {key: value for key, value in details.items() if value not in (None, "")}
        return cls(status, None, seconds, {"error": error, **known})

    @classmethod
    def cancelled(cls, seconds: float = 0.0) -> "Attempt":
        """With no seconds, it had not begun."""
        return cls("cancelled", None, seconds)

    @classmethod
    def timed_out(cls, seconds: float, limit: float, **details: Any) -> "Attempt":
        error = f"The target ran past its time limit of {limit:g} s."
        return cls.failure("timeout", seconds, error, **details)

    @property
    def metrics(self) -> dict[str, Any]:
        return (self.extras or {}).get("metrics", {})

    @property
    def has_failed(self) -> bool:
        """Rejecting a config is an answer that the target means to give."""
        return self.status not in ("ok", "capped", "rejected", "cancelled")

    def describe_failure(self) -> str:
        """The cause, how to repeat the call, and the end of the output."""
        extras = self.extras or {}
        lines = [extras.get("error", self.status)]
        if "command" in extras:
            lines.append(f"To try it yourself:\n  {extras['command']}")
        if "output" in extras:
            lines.append(f"Its output ended with:\n{extras['output'].rstrip()}")
        return "\n".join(lines)
