"""The search stage of a tuning: new challengers enter each round, and most are screened out.

All candidates draw on one pool of blocks, which grows as the budget is spent. A challenger starts
on a few of them, picked at random so that no instance weighs on every config, and its number
doubles in each round that it survives. The elites have met the whole pool.
"""

import math
from collections.abc import Sequence

import numpy as np

from racing._engine.assessor import Assessor
from racing._engine.blocks import stream
from racing._engine.history import History
from racing._engine.plan import Plan, new_name
from racing._engine.records import Candidate, Cell, Decision, Elimination, Round
from racing._engine.strategy import Allowance
from racing._space import Sample, Space
from racing._spec import Spec

_START_SHARE, _LARGEST_START = 0.2, 500
_FIRST_POOL, _POOL_GROWTH, _LARGEST_POOL = 8, 0.14, 300
_FIRST_BLOCKS = 2
_SMALLEST_BATCH, _LARGEST_BATCH = 6, 500
_ELITES, _HOPEFULS = 2, 6
_LEAST_CHANCE = 0.1


class Screening:
    def __init__(
        self, spec: Spec, space: Space, plan: Plan, history: History, assessor: Assessor
    ) -> None:
        self._spec, self._space, self._history, self._assessor = spec, space, history, assessor
        self._width, self._instance_count = plan.width, len(plan.race_instances)
        self._most_blocks = min(plan.block_limit(spec) or _LARGEST_POOL, _LARGEST_POOL)

    def plan_start(self, allowance: Allowance, room: int) -> list[Candidate | Round]:
        """The user's candidates, and configs that fill the space, on two blocks each."""
        history = self._history
        size = max(_start_size(allowance) - allowance.spent, self._width, 8)
        given = []
        if self._spec.budget.is_timed:  # the budget is known only once evaluations have been timed
            size = min(size, max(allowance.spent, self._width, 16))
        if not history.candidates:
            given = [Candidate(*each) for each in self._spec.starting_candidates.items()]
        pool = self._pool(min(_FIRST_POOL, max(size // 8, 2)))
        blocks = min(2, pool)
        count = max(min(size, room, allowance.total // 2) // blocks - len(given), 2)
        known = np.vstack([self._assessor.points, *(self._space.locate(c.config) for c in given)])
        sample = self._space.sample(count, self._stream()).without(known)
        new = [*given, *self._named(sample, skip=len(given))][: room // blocks]
        first = len(history.candidates)
        entrants = range(first, first + len(new))
        cells = [(each, (each + step) % pool) for each in entrants for step in range(blocks)]
        return self._round(new, cells)

    def plan(self, allowance: Allowance, room: int) -> list[Candidate | Round]:
        """More blocks for those who are live, and enough new challengers to fill the round."""
        still_starting = self._spec.budget.is_timed and 2 * allowance.spent < _start_size(allowance)
        if (still_starting or not self._history.losses.columns) and (
            start := self.plan_start(allowance, room)
        ):
            return start
        if not self._history.losses.columns:
            return []
        beliefs, rng = self._assessor.beliefs(), self._stream()
        need = _need_for_blocks(beliefs.noise_share)
        growth = _POOL_GROWTH * allowance.spent**0.75
        # A quiet target needs few seeds, but any instance may yet hold a surprise.
        pool = self._pool(
            _FIRST_POOL + max(min(growth, self._instance_count), growth * min(need, 1))
        )
        cells = self._deepen(pool, rng)[:room]
        # Rounds grow with the history, as the cost of assessing it does.
        unfilled = max(self._width - len(cells), len(cells) // 3, allowance.spent // 60)
        blocks = round(_FIRST_BLOCKS * need * max(allowance.spent / 1_000, 1) ** 0.4)
        blocks = min(max(blocks, math.ceil(unfilled / _LARGEST_BATCH), 1), pool)
        count = min(
            max(math.ceil(unfilled / blocks), _SMALLEST_BATCH), (room - len(cells)) // blocks
        )
        progress = allowance.spent / allowance.total
        new = self._named(beliefs.propose(count, progress, rng)) if count else []
        if count and not new:  # nearly everything is forbidden, or has been tried
            new = self._named(self._space.sample(count, rng).without(self._assessor.points))
        for each, _ in enumerate(new, len(self._history.candidates)):
            cells += [(each, block) for block in rng.permutation(pool)[:blocks].tolist()]
        return self._round(new, cells)

    def decide(self, round: Round) -> Decision:
        """Keep the elites and the few most hopeful challengers. A wrong drop costs little here."""
        beliefs, field = self._assessor.beliefs(), self._history.field(round)
        elites = self.elites(field)
        challengers = [each for each in field if each not in elites]
        chances = beliefs.chances_to_beat(elites[0], challengers)
        most = max(_HOPEFULS, len(round.entrants) // 4)
        eliminations = tuple(
            self.screen_out(challengers[place], round, elites[0], chance_to_beat=chances[place])
            for rank, place in enumerate(np.argsort(-chances, kind="stable"))
            if rank >= most or chances[place] < _LEAST_CHANCE
        )
        return Decision(round.number, eliminations, elites[0], self._assessor.new_notes())

    def elites(self, field: Sequence[int]) -> list[int]:
        """The best of those who have met as many blocks as the leader, who so stays until then."""
        leader, means = self._history.leader, self._assessor.beliefs().means
        counts = {each: self.block_count(each) for each in field}
        least = counts[leader] if leader in counts else max(counts.values())
        proven = [each for each in field if counts[each] >= least]
        return sorted(proven, key=means.__getitem__)[:_ELITES]

    def screen_out(
        self, candidate: int, round: Round, rival: int, **evidence: float
    ) -> Elimination:
        figures = {key: float(value) for key, value in evidence.items()}
        blocks = self.block_count(candidate)
        return Elimination(candidate, round.number, "screened", rival, blocks, figures)

    def block_count(self, candidate: int) -> int:
        return len(self._history.losses.columns.get(candidate, ()))

    def _pool(self, wanted: float) -> int:
        """It never shrinks, and it takes in the blocks of a final race that has been reopened."""
        met = (max(self._history.losses.columns.get(each, [0])) + 1 for each in self._history.live)
        return max(min(int(wanted), self._most_blocks), max(met, default=1))

    def _deepen(self, pool: int, rng: np.random.Generator) -> list[Cell]:
        history = self._history
        waiting = {each for round in history.open_rounds for each, _ in round.cells}
        elites = self.elites(list(history.live))
        cells: list[Cell] = []
        for each in history.live:
            if each not in waiting:
                order = rng.permutation(pool).tolist()
                missing = [(each, block) for block in order if (each, block) not in history.planned]
                cells += missing if each in elites else missing[: self.block_count(each) or 1]
        return cells

    def _named(self, sample: Sample, skip: int = 0) -> list[Candidate]:
        first = len(self._history.candidates) + skip
        names = (new_name(first + row, self._spec) for row in range(len(sample)))
        return [Candidate(name, sample.config(row)) for row, name in enumerate(names)]

    def _round(self, new: list[Candidate], cells: list[Cell]) -> list[Candidate | Round]:
        first, number = len(self._history.candidates), len(self._history.rounds) + 1
        entrants = tuple(range(first, first + len(new)))
        return [*new, Round(number, "search", tuple(cells), entrants)] if cells else []

    def _stream(self) -> np.random.Generator:
        return stream(self._spec.seed, "search", len(self._history.rounds) + 1)


def _start_size(allowance: Allowance) -> int:
    return min(int(_START_SHARE * allowance.total), _LARGEST_START)


def _need_for_blocks(noise_share: float) -> float:
    """1 at a usual level of noise, less for a quiet target, and more for a noisy one."""
    return float(np.interp(noise_share, [0.0, 0.15, 0.5, 0.9], [0.2, 1.0, 1.0, 1.5]))
