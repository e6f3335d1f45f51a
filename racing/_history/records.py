"""The facts of a run. Its whole state follows from these, so they are what the store keeps.

Candidates are named by their position, in the order in which they were created. Blocks count from
0 for the race, and from -1 downwards for the verdict.
"""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from racing._evaluation import Attempt, Config, Status
from racing._evaluation import Cell as Cell
from racing._history.ablation import AblationOutcome, AblationRound

Stage = Literal["race", "search", "final", "validation"]
VoidReason = Literal["outage", "retry", "spare", "check"]
VERDICT_GOES_ON = "verdict_goes_on"
"""A note on the decision that closes a round of the verdict, if another round follows."""
SPEED_UP, FULL_RUN = "speed_up", "full_run"
"""Notes on a decision of a search with capping, both estimates: the leader's speed-up over the
default, and what a run of the verdict would cost."""
FRONT = "front"
"""A note on a decision about several metrics: the front so far, as in `Ending`."""


@dataclass(frozen=True)
class Candidate:
    """A config with a name."""

    name: str
    config: Config


class Evaluation(NamedTuple):
    """What one call of the target gave. `Pricing` says what that counts as.

    A cell has several if it was capped, and was run again in a later round under a higher cap.
    """

    candidate: int
    block: int
    round: int
    instance: int
    seed: int
    status: Status
    cost: float | None
    seconds: float
    extras: dict[str, Any] | None
    cap: float | None = None

    @property
    def attempt(self) -> Attempt:
        return Attempt(self.status, self.cost, self.seconds, self.extras)

    @property
    def metrics(self) -> dict[str, Any]:
        return (self.extras or {}).get("metrics", {})

    @property
    def error(self) -> str:
        """Why it failed, given that it did."""
        if self.cost is not None and math.isfinite(self.cost):
            return f"It timed out: its cost of {self.cost:g} reached the cut-off."
        return (self.extras or {}).get("error", f"The cost was {self.cost}.")


class Evidence(NamedTuple):
    """An evaluation that an earlier run made. It is in no round, and no budget pays for it.

    `cost` is this run's first objective. Any other metric that this run needs may be missing.
    """

    source: str
    config: Config
    instance: str
    seed: int | None
    status: Status
    cost: float | None
    seconds: float | None
    extras: dict[str, Any] | None
    cap: float | None

    @property
    def metrics(self) -> dict[str, Any]:
        return (self.extras or {}).get("metrics", {})


class Void(NamedTuple):
    """A call of the target that is not charged or counted, and that no decision has seen.

    It failed in an `outage`, or the user asked for a `retry`. A `spare` was planned by a decision
    that had seen such a failure. A `check` repeated an earlier success, to look for an outage.
    """

    reason: VoidReason
    config: Config
    instance: int
    seed: int
    status: Status
    cost: float | None
    seconds: float
    extras: dict[str, Any] | None
    cap: float | None

    @property
    def attempt(self) -> Attempt:
        return Attempt(self.status, self.cost, self.seconds, self.extras)


@dataclass(frozen=True)
class Round:
    """Evaluations that are decided on together. `entrants` are live from this round on.

    `caps` has a cap for each cell. If it is empty, a run with capping gives each the cut-off.
    """

    number: int
    stage: Stage
    cells: tuple[Cell, ...]
    entrants: tuple[int, ...] = ()
    caps: tuple[float, ...] = ()


@dataclass(frozen=True)
class Elimination:
    candidate: int
    round: int
    reason: str
    rival: int | None
    blocks: int
    evidence: dict[str, Any]


@dataclass(frozen=True)
class Decision:
    """The close of a round. `notes` are what a search carries to its next step.

    If a budget cut the round short, `part` has the positions of the cells that count. Under the
    eager schedule a round may close while the cells at the positions `running` go on. The decision
    that first sees such a cell lists it under `late`.
    """

    round: int
    eliminations: tuple[Elimination, ...] = ()
    leader: int | None = None
    notes: dict[str, Any] = field(default_factory=dict)
    part: tuple[int, ...] | None = None
    running: tuple[int, ...] = ()
    late: tuple[Cell, ...] = ()


@dataclass(frozen=True)
class Cancellation:
    """Planned evaluations that were given up, and the seconds that each had run.

    One that had begun counts as a call of the target. One with 0 seconds had not, and is free.
    """

    cells: tuple[Cell, ...]
    seconds: tuple[float, ...]


@dataclass(frozen=True)
class Ending:
    """The race is over; only the verdict's round follows. `ranking` starts with the winner.

    With several objectives or with constraints, `front` has the chosen candidates that no other
    dominates. It is empty if none seems to meet the constraints, and the winner is the nearest.
    """

    ranking: tuple[int, ...]
    criterion: str
    stop_reason: str
    front: tuple[int, ...] = ()


@dataclass(frozen=True)
class Extension:
    """The budget was raised, which reopens the race."""

    budget: str


Step = Round | Decision | Cancellation | Ending | Extension | AblationRound | AblationOutcome
Record = Candidate | Evaluation | Evidence | Void | Step
