"""When a round is planned, and when it is decided."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from racing._engine.budget import COST_IS_SPENT, BudgetTracker
from racing._history import History, Plan
from racing._history.records import Cell, Decision, Round


class Workers(NamedTuple):
    """What the controller knows of them.

    `thinking_seconds` is the longest time that planning and deciding have taken at once. It is
    None if there is no queue to keep filled, as under ask and tell.
    `running` gives the seconds that each running evaluation has taken so far.
    """

    slots: int = 1
    thinking_seconds: float | None = None
    running: Callable[[], Mapping[Cell, float]] = dict


@dataclass(frozen=True)
class Closing:
    """A round that can be closed now. `outline` is its decision, as far as the schedule knows it.

    The strategy is asked for the rest only if the round `is_judged`.
    """

    round: Round
    outline: Decision
    is_judged: bool = True


class Schedule(Protocol):
    """`is_stuck` says that the strategy had no round to plan, and has learnt nothing since."""

    workers: Workers
    race_width: int
    """The least number of evaluations in a round that a rule decides."""

    @property
    def width(self) -> int:
        """The least number of evaluations in the next round of a search."""

    def running_seconds(self) -> Mapping[Cell, float]:
        """What a model may know of the evaluations that are still running."""

    def wants_a_round(self) -> bool: ...

    def closing(self, is_stuck: bool) -> Closing | None: ...

    def unwanted(self, is_stuck: bool) -> Set[Cell]:
        """The unfinished cells that can no longer matter."""


class Rounds:
    """Round r + lookahead + 1 is planned as soon as round r is decided, and no sooner.

    Nothing here depends on the workers, so the answer does not either.
    """

    def __init__(self, plan: Plan, history: History, budget: BudgetTracker) -> None:
        self.workers, self.width, self.race_width = Workers(), plan.width, plan.width
        self._lookahead, self._history, self._budget = plan.lookahead, history, budget

    def running_seconds(self) -> Mapping[Cell, float]:
        return {}

    def wants_a_round(self) -> bool:
        return len(self._history.open_rounds) <= self._lookahead

    def closing(self, is_stuck: bool) -> Closing | None:
        if not self._history.open_rounds:
            return None
        round = self._history.open_rounds[0]
        if (part := self._part_to_decide(round)) is None:
            return None
        is_whole = len(part) == len(round.cells)
        return Closing(round, Decision(round.number, part=None if is_whole else tuple(part)))

    def unwanted(self, is_stuck: bool) -> Set[Cell]:
        return set()

    def _part_to_decide(self, round: Round) -> list[int] | range | None:
        """The positions of the cells that count, or None if the round must be waited for."""
        if self._budget.why_spent == COST_IS_SPENT:
            return []
        if (count := self._budget.cut_by_cost(round)) is not None:
            return range(count)
        if self._history.is_complete(round):
            return range(len(round.cells))
        if not self._budget.why_spent:
            return None
        finished = self._history.finished[round.number]
        return [at for at, cell in enumerate(round.cells) if cell in finished]
