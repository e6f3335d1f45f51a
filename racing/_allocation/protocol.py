"""The interfaces of the allocators of a race and of a search."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from racing._engine import Allowance
from racing._history import History
from racing._history.records import Cell, Round, Stage

if TYPE_CHECKING:
    from racing._model.belief import Timing

Requests = dict[Cell, float | None]
"""Evaluations to run, each with its cap. None stands for the cut-off."""


class RaceAllocator(Protocol):
    """`entrant_count` candidates began the race, whose budget is the `allowance`."""

    def paired(self, field: Sequence[int], allowance: Allowance) -> Requests:
        """Whole blocks for the field, enough for a round. Empty if there are none to pay for."""

    def field_size(
        self, field: Sequence[int], allowance: Allowance, entrant_count: int, finalists: int
    ) -> int:
        """How many of the field the budget can race on. It is at least the `finalists`."""

    def largest_field(self, allowance: Allowance, entrant_count: int) -> float:
        """The size up to which candidates may come back into the field."""


class SearchState(NamedTuple):
    """What a search knows when it plans a round of at most `room` evaluations.

    `leaders` are the candidates worth another run, the best first. They start with the `front`.
    `timing` is None unless runs are capped and some have been run.
    """

    allowance: Allowance
    room: int
    leaders: Sequence[int] = ()
    front: Sequence[int] = ()
    timing: "Timing | None" = None


class Picks(NamedTuple):
    """Whom a round of a search runs: the user's own candidates, `new` ones and `repeats`.

    Each of the `checks` is a candidate, and a block on which others failed.
    """

    given: Sequence[int]
    new: Sequence[int]
    repeats: Sequence[int] = ()
    checks: Sequence[Cell] = ()


class SearchAllocator(Protocol):
    def start_size(self, state: SearchState, given: int) -> int | None:
        """How many configs to sample beside the `given` ones, or None once the start is over."""

    def batch_size(self, state: SearchState) -> int:
        """How many configs the next round runs."""

    def repeatable(self, state: SearchState) -> list[int]:
        """The leaders that can meet a further block."""

    def explore(self, picks: Picks, state: SearchState, rng: np.random.Generator) -> Requests: ...

    def progress(self, allowance: Allowance, through: int | None = None) -> float:
        """The share of the budget that is spent, or had been by the end of that round."""

    def room(self, allowance: Allowance, kept: float) -> int:
        """The evaluations that may be planned while this share of the budget is kept back."""

    def for_full_runs(self, state: SearchState) -> tuple[Allowance, float | None]:
        """What the rest of the budget buys if runs are not stopped early, and their cap."""

    def notes(self, state: SearchState, leader: int) -> dict[str, float]:
        """To store with a decision."""


def round_of(
    history: History, stage: Stage, requests: Requests, entrants: Sequence[int] = ()
) -> Round:
    cutoff = history.resource.cutoff or 0.0
    caps = [cap or cutoff for cap in requests.values()] if any(requests.values()) else []
    return Round(len(history.rounds) + 1, stage, tuple(requests), tuple(entrants), tuple(caps))
