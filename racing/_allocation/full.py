"""Allocators of runs that are not stopped early."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from racing._allocation.protocol import Picks, Requests, SearchState
from racing._engine import Allowance, Schedule
from racing._history import History

START_SHARE = 0.16
"""The model needs a spread of configs before its advice is worth following."""
SMALLEST_START = 8
_LARGEST_START = 150
"""After this many evaluations, even a poor model proposes better configs than chance does."""
FINAL_SHARE = 0.1
"""The final race guards against a wrong model. It finds no new config, so it stays short."""
LARGEST_POOL = 400
_SEARCH_GROWTH = 0.05
"""A round of a search has this share of the evaluations so far, as the model's cost grows too."""
_RACE_GROWTH = 0.02
"""The same for a race, whose tests cost time in proportion to the blocks so far."""
_LONG_RUN, _REPEATS_EXPONENT = 200, 0.6
"""A new config gets (spent / 200) ** 0.6 blocks, so that the number of configs grows
slowly enough for the model to keep most of them."""
_LARGEST_BATCH = 500
_STEEPNESS = 1.5
_SMALL_FIELD = 6
"""So few entrants gain nothing from pacing."""


@dataclass(frozen=True)
class PairedRuns:
    """For a race. The first round has `first_look` blocks. If it `paces`, it drops the last of the
    field in time to tell the best few apart."""

    history: History
    schedule: Schedule
    group_size: int
    first_look: int
    paces: bool

    def paired(self, field: Sequence[int], allowance: Allowance) -> Requests:
        """Cells that were capped are planned again, so the field is judged on full runs."""
        may_plan, limit = self.history.may_plan, self.history.block_limit
        start = min(map(self.history.losses.depth, field))
        requests: Requests = {}
        for block in count(start) if limit is None else range(start, limit):
            row = [(each, block) for each in field if may_plan((each, block))]
            if len(requests) + len(row) > allowance.left:
                break
            requests |= dict.fromkeys(row)
            least = max(self.schedule.race_width, int(_RACE_GROWTH * block) * len(field))
            ends_a_group = (block + 1) % self.group_size == 0
            if len(requests) >= least and block + 1 >= self.first_look and ends_a_group:
                break
        return requests

    def field_size(
        self, field: Sequence[int], allowance: Allowance, entrant_count: int, finalists: int
    ) -> int:
        """The largest for which the last can get one more block, and the others more.

        Place j of m gets (m / j) ** steepness times the blocks of the last. A budget that is
        divided by a nonlinear function of the field's size follows Shahrampour, Noshad and Tarokh
        (2016).
        """
        history, left = self.history, allowance.total - allowance.spent
        depth = min(map(history.losses.depth, field))
        if not self.paces or entrant_count <= _SMALL_FIELD or left < 2 or depth < self.first_look:
            return len(field)
        planned = np.sort([history.planned_depth(each) for each in field])[::-1]

        def cost(size: int) -> float:
            places = np.maximum(np.arange(1, size + 1), finalists)
            blocks = np.minimum(
                (depth + 1) * (size / places) ** _STEEPNESS, history.block_limit or np.inf
            )
            return float(np.maximum(blocks - planned[:size], 0).sum())

        return finalists + bisect_right(range(finalists + 1, len(field) + 1), float(left), key=cost)

    def largest_field(self, allowance: Allowance, entrant_count: int) -> float:
        return math.inf


@dataclass(frozen=True)
class PooledRuns:
    """For a search. All configs draw on one pool of spent ** `pool_exponent` blocks.

    Each block costs an evaluation to learn its offset, while too few let a long run fit their
    instances. A config gets `fewest_blocks` at a time, or more in a long run.
    """

    history: History
    schedule: Schedule
    group_size: int
    is_timed: bool
    pool_exponent: float
    fewest_blocks: int

    def start_size(self, state: SearchState, given: int) -> int | None:
        """A time budget is known only once evaluations are timed, so its start may be reopened.

        Under eager it also goes on until half of it is in, since the model would only be guessing.
        """
        history, allowance = self.history, state.allowance
        whole = min(max(int(START_SHARE * allowance.total), SMALLEST_START), _LARGEST_START)
        is_short = self.is_timed and 2 * allowance.spent < whole
        is_blind = history.late and 2 * history.ledger.count < whole
        if history.losses.columns and not is_short and not is_blind:
            return None
        size = whole - allowance.spent
        if self.is_timed:
            size = min(size, max(allowance.spent, 2 * SMALLEST_START))
        size = min(max(size, self.schedule.width), state.room, allowance.total // 2)
        return max((size - 2 * given) // self._blocks_each(), 2)

    def batch_size(self, state: SearchState) -> int:
        size = min(round_size(self.schedule, state.allowance), state.room)
        return math.ceil(size / self._blocks_each())

    def repeatable(self, state: SearchState) -> list[int]:
        blocks, planned = range(self.history.block_limit or LARGEST_POOL), self.history.planned
        return [each for each in state.leaders if any((each, at) not in planned for at in blocks)]

    def explore(self, picks: Picks, state: SearchState, rng: np.random.Generator) -> Requests:
        """Each evaluation goes to the least used block that its config lacks."""
        history, each = self.history, self._blocks_each()
        room = max(state.room, len(picks.given))  # which under a time budget is a guess
        own = min(max(each, 2), room // max(len(picks.given), 1))  # every given one must be run
        wanted = dict.fromkeys(picks.given, own) | dict.fromkeys([*picks.new, *picks.repeats], each)
        uses = self._uses(sum(wanted.values()))
        requests: Requests = dict.fromkeys(picks.checks[: room - 1])
        for candidate, number in wanted.items():
            order = np.argsort(uses + rng.random(len(uses))).tolist()
            blocks = [at for at in order if (candidate, at) not in history.planned]
            blocks = (blocks or self._next_block(candidate))[: min(number, room - len(requests))]
            requests |= {(candidate, block): None for block in blocks}
            uses[[block for block in blocks if block < len(uses)]] += 1
        return requests

    def progress(self, allowance: Allowance, through: int | None = None) -> float:
        spent = allowance.spent if through is None else self.history.spent_before(through + 1)
        return spent / allowance.total

    def room(self, allowance: Allowance, kept: float) -> int:
        return evaluations_beside(allowance, kept)

    def for_full_runs(self, state: SearchState) -> tuple[Allowance, float | None]:
        return state.allowance, None

    def notes(self, state: SearchState, leader: int) -> dict[str, float]:
        return {}

    def _blocks_each(self) -> int:
        return blocks_each(self.history, self.schedule.width, self.fewest_blocks)

    def _uses(self, more: int) -> np.ndarray:
        """How often each block of the pool is planned, once the pool has grown for `more`."""
        planned = self.history.planned
        size = max(round((len(planned) + more) ** self.pool_exponent), 2)
        size += -size % self.group_size
        size = min(size, self.history.block_limit or size, LARGEST_POOL)
        blocks = [block for _, block in planned if 0 <= block < size]
        return np.bincount(blocks, minlength=size).astype(float)

    def _next_block(self, candidate: int) -> list[int]:
        """For a config that has met the whole pool."""
        depth = self.history.planned_depth(candidate)
        return [depth] if depth < (self.history.block_limit or math.inf) else []


def round_size(schedule: Schedule, allowance: Allowance) -> int:
    return max(schedule.width, int(_SEARCH_GROWTH * allowance.spent))


def blocks_each(history: History, width: int, fewest: int) -> int:
    """For a new config, and for each repeat."""
    growth = (len(history.planned) / _LONG_RUN) ** _REPEATS_EXPONENT
    number = max(round(growth), math.ceil(width / _LARGEST_BATCH), fewest)
    return min(number, history.block_limit or number)


def evaluations_beside(allowance: Allowance, kept: float) -> int:
    """Those that are left beside this share of the budget."""
    return min(int(allowance.total - allowance.spent - kept * allowance.total), allowance.left)
