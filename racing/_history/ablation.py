"""The records of an ablation, and the state that follows from them.

They stand apart from the rounds of the run, so no budget, model or standing sees them, nor does the
verdict's test.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from racing._evaluation import Attempt, Config
from racing._plain import plain

SHARE_TO_KEEP = 0.9
"""Of the winner's gain, the simplest config is to keep so much."""
Changes = tuple[str, ...]
"""The parameters that take the winner's value in a hybrid. All others keep the default's."""


class Probe(NamedTuple):
    """A hybrid on a block. Blocks from -1 down measure the path. The others choose and test it."""

    changes: Changes
    block: int
    instance: int
    seed: int


@dataclass(frozen=True)
class AblationPath:
    """What each step adds. `configs` has the default, and then the config after each step.

    The first `simplest_steps` steps were chosen as the simplest config.
    """

    steps: tuple[Changes, ...]
    configs: tuple[Config, ...]
    simplest_steps: int
    block_count: int = 0


@dataclass(frozen=True)
class AblationRound:
    """`budget` is the value of `ablation` under which it was planned.

    The first round has `hints`: each change's share of the gain, according to the search's model.
    A round with a `path` measures that path, and is the last unless the budget is raised.
    """

    winner: int
    budget: int
    probes: tuple[Probe, ...]
    hints: dict[str, float] = field(default_factory=dict)
    path: AblationPath | None = None


@dataclass(frozen=True)
class AblationOutcome:
    """How the probe at this position ended. If it `is_reused`, the run had paid for it already."""

    winner: int
    position: int
    attempt: Attempt
    is_reused: bool = False


class AblationLog:
    """The ablation of one winner. An extension that finds another winner starts another log."""

    def __init__(self) -> None:
        self.rounds: list[AblationRound] = []
        self.probes: list[Probe] = []
        self.attempts: dict[int, Attempt] = {}
        """By the position of their probes."""
        self.reused: set[int] = set()
        """The positions whose outcome the run had already."""

    def apply(self, record: AblationRound | AblationOutcome) -> None:
        if isinstance(record, AblationRound):
            self.rounds.append(record)
            self.probes += record.probes
        else:
            self.attempts[record.position] = record.attempt
            if record.is_reused:
                self.reused.add(record.position)

    @property
    def evaluation_count(self) -> int:
        """The calls of the target."""
        return len(self.attempts) - len(self.reused)

    @property
    def waiting(self) -> int:
        """How many probes have been planned and have not ended."""
        return len(self.probes) - len(self.attempts)

    def is_finished(self, budget: int) -> bool:
        last = self.rounds[-1] if self.rounds else None
        return bool(last and last.path and last.budget >= budget and not self.waiting)

    def outcomes(self) -> dict[Probe, Attempt]:
        """In the order of planning, which is the same whatever finished first."""
        return {self.probes[at]: self.attempts[at] for at in sorted(self.attempts)}


def differences(config: Config, base: Mapping[str, Any]) -> Config:
    """The values of the config that the base lacks, or has otherwise.

    >>> differences({"a": 1, "b": True, "c": (2, 3), "d": 4}, {"a": 1, "b": 1, "c": [2, 3]})
    {'b': True, 'd': 4}
    """
    return {
        name: value
        for name, value in config.items()
        if name not in base or json.dumps(plain(value)) != json.dumps(plain(base[name]))
    }
