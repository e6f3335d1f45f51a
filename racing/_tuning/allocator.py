"""How large a round of the search is, and which blocks its configs meet.

All configs draw on one pool of blocks, which grows as the budget is spent.
"""

import math
from collections.abc import Sequence

import numpy as np

from racing._engine import Allowance, Schedule
from racing._engine.planning import new_name
from racing._history import History
from racing._history.records import Candidate, Cell, Round
from racing._space import Sample
from racing._spec import Spec
from racing._tuning.assessor import Assessor
from racing._tuning.settings import SETTINGS

_LARGEST_BATCH = 500


class Allocator:
    def __init__(
        self, spec: Spec, history: History, assessor: Assessor, schedule: Schedule
    ) -> None:
        self._spec, self._history, self._assessor = spec, history, assessor
        self._schedule = schedule
        # A mean needs several blocks to see a rare disaster, and so does a search without a model.
        self._fewest_blocks = 2 if assessor.by_mean or spec.search == "sampling" else 1
        self._pool_exponent = (
            SETTINGS.pool_exponent_for_means if spec.goals.bounds else SETTINGS.pool_exponent
        )

    def is_starting(self, allowance: Allowance) -> bool:
        """A time budget is known only once evaluations are timed, so its start may be reopened.

        Under eager it also goes on until half of it is in, since the model would only be guessing.
        """
        is_short = self._spec.budget.is_timed and 2 * allowance.spent < _whole_start(allowance)
        is_blind = self._history.late and 2 * self._history.ledger.count < _whole_start(allowance)
        return bool(is_short or is_blind or not self._history.losses.columns)

    def start_count(self, allowance: Allowance, room: int, given: int) -> int:
        """How many configs to sample, beside those that the user gave."""
        size = _whole_start(allowance) - allowance.spent
        if self._spec.budget.is_timed:
            size = min(size, max(allowance.spent, 2 * SETTINGS.start_limits[0]))
        size = min(max(size, self._schedule.width), room, allowance.total // 2)
        return max((size - 2 * given) // self._blocks_each(), 2)

    def batch(self, allowance: Allowance, room: int) -> int:
        """How many configs the next round runs."""
        size = max(self._schedule.width, int(SETTINGS.round_share * allowance.spent))
        return math.ceil(min(size, room) / self._blocks_each())

    def progress(self, allowance: Allowance) -> float:
        return allowance.spent / allowance.total

    def repeatable(self, allowance: Allowance) -> list[int]:
        """The leaders that can meet a further block."""
        limit, planned = self._history.block_limit, self._history.planned
        return [
            each
            for each in self._assessor.leaders(2 * SETTINGS.contenders)
            if any((each, block) not in planned for block in range(limit or SETTINGS.largest_pool))
        ]

    def round(
        self,
        given: Sequence[Candidate],
        sample: Sample,
        repeats: Sequence[int],
        allowance: Allowance,
        room: int,
        rng: np.random.Generator,
    ) -> list[Candidate | Round]:
        """At most `room` evaluations. Each goes to the least used block that its config lacks."""
        history, each = self._history, self._blocks_each()
        first = len(history.candidates)
        own = min(max(each, 2), room // max(len(given), 1))  # every given one must be run
        wanted = list(enumerate([own] * len(given) + [each] * len(sample), first))
        wanted += [(candidate, each) for candidate in repeats]
        uses = self._uses(sum(count for _, count in wanted))
        cells: list[Cell] = []
        for candidate, count in wanted:
            order = np.argsort(uses + rng.random(len(uses))).tolist()
            blocks = [at for at in order if (candidate, at) not in history.planned]
            blocks = (blocks or self._next_block(candidate))[: min(count, room - len(cells))]
            cells += [(candidate, block) for block in blocks]
            uses[[block for block in blocks if block < len(uses)]] += 1
        return opened(self._spec, history, given, sample, cells)

    def notes(self, leader: int, allowance: Allowance) -> dict[str, float]:
        return {}

    def _blocks_each(self) -> int:
        return blocks_each(self._history, self._schedule.width, self._fewest_blocks)

    def _uses(self, more: int) -> np.ndarray:
        """How often each block of the pool is planned, once the pool has grown for `more`."""
        planned = self._history.planned
        size = round((len(planned) + more) ** self._pool_exponent)
        size = max(size, 2) + -max(size, 2) % self._spec.group_size
        size = min(size, self._history.block_limit or size, SETTINGS.largest_pool)
        blocks = [block for _, block in planned if 0 <= block < size]
        return np.bincount(blocks, minlength=size).astype(float)

    def _next_block(self, candidate: int) -> list[int]:
        """For a config that has met the whole pool."""
        depth = self._history.planned_depth(candidate)
        return [depth] if depth < (self._history.block_limit or math.inf) else []


def blocks_each(history: History, width: int, fewest: int) -> int:
    """For a new config, and for each repeat."""
    growth = (len(history.planned) / SETTINGS.long_run) ** SETTINGS.repeats_exponent
    count = max(round(growth), math.ceil(width / _LARGEST_BATCH), fewest)
    return min(count, history.block_limit or count)


def opened(
    spec: Spec,
    history: History,
    given: Sequence[Candidate],
    sample: Sample,
    cells: Sequence[Cell],
    caps: Sequence[float] = (),
) -> list[Candidate | Round]:
    """A round of these cells, after as many of the new candidates as it runs."""
    first = len(history.candidates)
    new = [*given, *named(sample, first + len(given), spec)]
    running = dict.fromkeys(candidate for candidate, _ in cells)
    entrants = tuple(candidate for candidate in running if candidate not in history.live)
    round = Round(len(history.rounds) + 1, "search", tuple(cells), entrants, tuple(caps))
    return [*new[: sum(each >= first for each in running)], round] if cells else []


def named(sample: Sample, first: int, spec: Spec) -> list[Candidate]:
    return [
        Candidate(new_name(first + row, spec), sample.config(row)) for row in range(len(sample))
    ]


def _whole_start(allowance: Allowance) -> int:
    fewest, most = SETTINGS.start_limits
    return min(max(int(SETTINGS.start_share * allowance.total), fewest), most)
