"""The search stage of a tuning: new challengers enter each round, and most are screened out.

All candidates draw on one pool of blocks, which grows as the budget is spent. A challenger starts
on a few of them, picked at random so that no instance weighs on every config, and its number
doubles in each round that it survives. The elites have met the whole pool.
"""

from collections.abc import Sequence

import numpy as np

from racing._engine import search_sizes as sizes
from racing._engine.assessor import Assessor
from racing._engine.blocks import stream
from racing._engine.plan import Plan, new_name
from racing._engine.strategy import Allowance
from racing._history.history import History
from racing._history.records import Candidate, Cell, Decision, Elimination, Round
from racing._space import Sample, Space
from racing._spec import Spec

_ELITES, _HOPEFULS = 2, 6
_LEAST_CHANCE = 0.1


class Screening:
    def __init__(
        self, spec: Spec, space: Space, plan: Plan, history: History, assessor: Assessor
    ) -> None:
        self._spec, self._space, self._history, self._assessor = spec, space, history, assessor
        self._width, self._instance_count = plan.width, len(plan.race_instances)

    def plan(self, allowance: Allowance, room: int) -> list[Candidate | Round]:
        """The next round, of at most `room` evaluations."""
        if not self._history.losses.columns:
            return self._start(allowance, room)
        if self._spec.budget.is_timed and sizes.start_is_short(allowance):
            return self._start(allowance, room) or self._challenge(allowance, room)
        return self._challenge(allowance, room)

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
        counts = {each: self._history.losses.count(each) for each in field}
        least = counts[leader] if leader in counts else max(counts.values())
        proven = [each for each in field if counts[each] >= least]
        return sorted(proven, key=means.__getitem__)[:_ELITES]

    def screen_out(
        self, candidate: int, round: Round, rival: int, **evidence: float
    ) -> Elimination:
        figures = {key: float(value) for key, value in evidence.items()}
        blocks = self._history.losses.count(candidate)
        return Elimination(candidate, round.number, "screened", rival, blocks, figures)

    def _start(self, allowance: Allowance, room: int) -> list[Candidate | Round]:
        """The user's candidates, and configs that fill the space, on two blocks each."""
        given = []
        if not self._history.candidates:
            given = [Candidate(*each) for each in self._spec.starting_candidates.items()]
        size = sizes.start_size(allowance, self._width, is_timed=self._spec.budget.is_timed)
        pool = self._pool(sizes.start_pool(size))
        blocks = min(sizes.FIRST_BLOCKS, pool)
        count = max(min(size, room, allowance.total // 2) // blocks - len(given), 2)
        known = np.vstack([self._assessor.points, *(self._space.locate(c.config) for c in given)])
        sample = self._space.sample(count, self._stream()).without(known)
        new = [*given, *self._named(sample, skip=len(given))][: room // blocks]
        entrants = self._positions(new)
        cells = [(each, (each + step) % pool) for each in entrants for step in range(blocks)]
        return self._round(new, cells)

    def _challenge(self, allowance: Allowance, room: int) -> list[Candidate | Round]:
        """More blocks for those who are live, and enough new challengers to fill the round."""
        beliefs, rng, spent = self._assessor.beliefs(), self._stream(), allowance.spent
        need = sizes.need_for_blocks(beliefs.noise_share)
        pool = self._pool(sizes.search_pool(spent, need, self._instance_count))
        cells = self._deepen(pool, rng)[:room]
        count, blocks = sizes.challengers(
            spent=spent, need=need, width=self._width, deepened=len(cells), pool=pool
        )
        count = min(count, (room - len(cells)) // blocks)
        new = self._named(beliefs.propose(count, spent / allowance.total, rng)) if count else []
        if count and not new:  # nearly everything is forbidden, or has been tried
            new = self._named(self._space.sample(count, rng).without(self._assessor.points))
        for each in self._positions(new):
            cells += [(each, block) for block in rng.permutation(pool)[:blocks].tolist()]
        return self._round(new, cells)

    def _pool(self, wanted: int) -> int:
        """It never shrinks, and it takes in the blocks of a final race that has been reopened."""
        met = (max(self._history.losses.columns.get(each, [0])) + 1 for each in self._history.live)
        pool = max(min(wanted, sizes.LARGEST_POOL), max(met, default=1))
        return min(pool, self._history.block_limit or pool)

    def _deepen(self, pool: int, rng: np.random.Generator) -> list[Cell]:
        history = self._history
        waiting = {each for round in history.open_rounds for each, _ in round.cells}
        elites = self.elites(list(history.live))
        cells: list[Cell] = []
        for each in history.live:
            if each not in waiting:
                order = rng.permutation(pool).tolist()
                missing = [(each, block) for block in order if (each, block) not in history.planned]
                cells += (
                    missing if each in elites else missing[: self._history.losses.count(each) or 1]
                )
        return cells

    def _named(self, sample: Sample, skip: int = 0) -> list[Candidate]:
        first = len(self._history.candidates) + skip
        names = (new_name(first + row, self._spec) for row in range(len(sample)))
        return [Candidate(name, sample.config(row)) for row, name in enumerate(names)]

    def _round(self, new: list[Candidate], cells: list[Cell]) -> list[Candidate | Round]:
        number = len(self._history.rounds) + 1
        return [*new, Round(number, "search", tuple(cells), self._positions(new))] if cells else []

    def _positions(self, new: list[Candidate]) -> tuple[int, ...]:
        first = len(self._history.candidates)
        return tuple(range(first, first + len(new)))

    def _stream(self) -> np.random.Generator:
        return stream(self._spec.seed, "search", len(self._history.rounds) + 1)
