"""The rounds of a search with capping: their size, their instances and their caps.

Most runs go to solved instances, whose price is known. A few are probes, which try the others
under a cap that rises as the budget is spent. Until some run has finished, all are probes.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from racing._engine import Allowance, Schedule
from racing._engine.blocks import race_blocks
from racing._evaluation import rounded_cap
from racing._history import History, Plan
from racing._history.records import FULL_RUN, SPEED_UP, Candidate, Round
from racing._space import Sample
from racing._spec import Spec
from racing._tuning.allocator import blocks_each, opened
from racing._tuning.assessor import Assessor
from racing._tuning.capped.prices import Prices, finished
from racing._tuning.capped.seats import BlockIndex, Seats
from racing._tuning.capped.second_chances import cut_short, surprises, unjudged
from racing._tuning.capped.settings import CAPPING
from racing._tuning.settings import SETTINGS

_FEWEST_RUNS, _FEWEST_ROUNDS = 4, 6
_BLIND_WORTH = 0.005
"""As a share of the cut-off, while it is unknown how much work a budget of seconds buys."""
_ESCALATION = 3


class CappedAllocator:
    def __init__(
        self, spec: Spec, plan: Plan, history: History, assessor: Assessor, schedule: Schedule
    ) -> None:
        assert spec.target.cutoff is not None
        self._spec, self._plan, self._history, self._assessor = spec, plan, history, assessor
        self._schedule = schedule
        self._cutoff, self._given_count = spec.target.cutoff, len(spec.starting_candidates)
        self._index = BlockIndex(race_blocks(spec, plan))
        self._latest: tuple[tuple[int, float], Prices | None] = ((0, 0.0), None)

    def is_starting(self, allowance: Allowance) -> bool:
        tried = len(self._history.candidates) - self._given_count
        is_early = allowance.progress < SETTINGS.start_share and tried < CAPPING.start_configs
        return is_early or tried < _FEWEST_RUNS or not self._prices(allowance)

    def start_count(self, allowance: Allowance, room: int, given: int) -> int:
        """How many configs to sample, beside those that the user gave."""
        if not self._history.rounds:
            return 0 if given else self._first_probes(allowance)
        if self._prices(allowance) or self._patience(allowance) >= self._cutoff:
            return self.batch(allowance, room)
        return _FEWEST_RUNS // 2

    def batch(self, allowance: Allowance, room: int) -> int:
        """How many configs the next round runs."""
        size = max(self._schedule.width, int(SETTINGS.round_share * allowance.spent))
        most = (allowance.spent + allowance.left) // _FEWEST_ROUNDS
        if funds := self._in_cost(allowance.funds):
            share = min(CAPPING.round_share, 1 - CAPPING.final_share - allowance.progress)
            prices = self._prices(allowance)
            most = int(min(most, share * funds / (prices.usual if prices else self._cutoff)))
        return math.ceil(min(size, max(most, _FEWEST_RUNS), room) / self._runs_each())

    def progress(self, allowance: Allowance) -> float:
        """By the middle of the round, since a few dear rounds may be all that is left."""
        return allowance.progress + CAPPING.round_share / 2

    def repeatable(self, allowance: Allowance) -> list[int]:
        """The leaders that can meet a further solved instance."""
        if not (prices := self._prices(allowance)):
            return []
        seats = Seats(self._history, self._index)
        return [
            each
            for each in self._assessor.leaders(2 * SETTINGS.contenders)
            if any(seats.find(each, at, prices.cap(at)) for at in prices.solved)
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
        """At most `room` runs."""
        history, seats = self._history, Seats(self._history, self._index)
        new = range(len(history.candidates), len(history.candidates) + len(given) + len(sample))
        if prices := self._prices(allowance):
            if not new and not repeats:  # the space has no untried config
                repeats = self._ready(cut_short(history, prices.cap))[: self.batch(allowance, room)]
            owed = [*unjudged(history, self._given_count), *surprises(history, prices)]
            for candidate in dict.fromkeys([*new, *repeats, *self._ready(owed)]):
                self._seat(seats, candidate, prices.order(candidate not in new, rng), prices)
            if seats.caps:
                self._probe_with_the_leader(seats, prices, allowance)
        elif not history.pending:
            self._probe_blindly(seats, new, allowance)
        cells = list(seats.caps)[:room]
        caps = [min(rounded_cap(seats.caps[cell], None), self._cutoff) for cell in cells]
        return opened(self._spec, history, given, sample, cells, caps)

    def full_runs(self, allowance: Allowance) -> int | None:
        """How many runs of the leader to the cut-off the rest of the budget pays for."""
        funds, charged = self._in_cost(allowance.funds), self._in_cost(allowance.charged)
        if funds is None or charged is None:
            return None
        prices = self._prices(allowance)
        return math.ceil((funds - charged) / (prices.mean() if prices else self._cutoff))

    def final_cap(self, allowance: Allowance) -> float:
        """The cut-off, unless one such run would take most of the budget."""
        funds = self._in_cost(allowance.funds)
        return min(rounded_cap(funds / 2, None), self._cutoff) if funds else self._cutoff

    def notes(self, leader: int, allowance: Allowance) -> dict[str, float]:
        """For the display and the verdict's share. The runs themselves would mislead both, since
        they were capped, and on different instances."""
        prices, default = self._prices(allowance), self._assessor.default
        if not prices:
            return {}
        beliefs = self._assessor.beliefs()
        if default is None or beliefs.timing is None or max(default, leader) >= len(beliefs.means):
            return {FULL_RUN: prices.mean()}
        gain = beliefs.timing.unit * (beliefs.means[default] - beliefs.means[leader])
        if not np.isfinite(gain):
            return {FULL_RUN: prices.mean()}
        speed_up = float(f"{np.exp(gain):.2g}")
        return {FULL_RUN: (prices.mean() + prices.mean(speed_up)) / 2, SPEED_UP: speed_up}

    def _seat(self, seats: Seats, candidate: int, order: list[int], prices: Prices) -> None:
        """Its runs go to the first instances of the `order` that have a cell left for it."""
        wanted = self._runs_each()
        for instance in order * wanted:
            wanted -= seats.take(candidate, instance, prices.cap(instance))
            if not wanted:
                break

    def _probe_with_the_leader(self, seats: Seats, prices: Prices, allowance: Allowance) -> None:
        """An instance is tried again once the cap is twice what its probes have taken so far."""
        patience, solved = self._patience(allowance), set(prices.solved)
        (leader, *_), count = self._assessor.leaders(1), CAPPING.probe_share * len(seats.caps)
        outlays = {at: outlay for at, outlay in self._pool().items() if at not in solved}
        if outlays and self._has_only_trivial_instances(allowance):
            patience = max(patience, _ESCALATION * min(max(outlays.values()), self._cutoff))
        due = [instance for instance, outlay in outlays.items() if 2 * outlay < patience]
        for instance in due[: math.ceil(count)]:
            seats.take(leader, instance, min(patience, self._cutoff))

    def _has_only_trivial_instances(self, allowance: Allowance) -> bool:
        """Runs on them spend next to nothing, so the probes' cap would take for ever to rise."""
        history = self._history
        if history.ledger.count < CAPPING.runs_to_double:
            return False
        fastest: dict[int, float] = {}
        for run in finished(history):
            fastest[run.instance] = min(history.loss(run), fastest.get(run.instance, math.inf))
        return max(fastest.values()) < CAPPING.trivial_share * self._worth(allowance)

    def _probe_blindly(self, seats: Seats, new: range, allowance: Allowance) -> None:
        """The default shares the probes with new configs, since it may be the one that is slow."""
        cap, default = min(self._patience(allowance), self._cutoff), self._assessor.default
        candidates = [*new]
        if not new:
            candidates = self._ready(cut_short(self._history, lambda _: cap))[: _FEWEST_RUNS // 2]
        if not self._history.rounds:
            candidates = [*islice(cycle(new), max(len(new), self._first_probes(allowance)))]
        elif default is not None and cap < self._cutoff:
            candidates += [default] * (_FEWEST_RUNS // 2)
        for candidate, instance in zip(candidates, cycle(self._pool())):
            seats.take(candidate, instance, cap)

    def _pool(self) -> dict[int, float]:
        """The instances to probe, with the sum of their caps so far, the least first."""
        history, outlays = self._history, defaultdict[int, float](float)
        for round in history.rounds:
            for (_, block), cap in zip(round.cells, round.caps, strict=False):
                outlays[self._index.instance_of(block)] += cap
        size = max(int(history.planned_count**CAPPING.pool_exponent), CAPPING.first_probes)
        size = min(size, len(self._plan.race_instances), SETTINGS.largest_pool)
        pool = sorted(map(self._index.instance_of, range(size)), key=outlays.__getitem__)
        return {instance: outlays[instance] for instance in pool}

    def _first_probes(self, allowance: Allowance) -> int:
        return max(min(CAPPING.first_probes, allowance.left // _FEWEST_ROUNDS), 2)

    def _patience(self, allowance: Allowance) -> float:
        """What finding out an instance's price may take."""
        rounds, patience = self._history.rounds, CAPPING.patience * self._worth(allowance)
        if patience == math.inf:  # unsolvable instances must not take a probe in every round
            return self._cutoff * max(allowance.spent / CAPPING.runs_to_double, CAPPING.patience)
        if prices := self._prices(allowance):
            return max(patience, CAPPING.patience * prices.lowest)
        if latest := next((round for round in reversed(rounds) if round.cells), None):
            return max(patience, _ESCALATION * max(latest.caps, default=self._cutoff))
        return patience * CAPPING.first_probes / max(self._given_count, CAPPING.first_probes)

    def _worth(self, allowance: Allowance) -> float:
        """Where only evaluations are counted, a cheap one is worth no more than a dear one."""
        if allowance.funds is None or allowance.charged is None:
            return math.inf
        spent = self._in_cost(max(allowance.charged, CAPPING.least_spent * allowance.funds))
        return spent / CAPPING.runs_to_double if spent else _BLIND_WORTH * self._cutoff

    def _in_cost(self, amount: float | None) -> float | None:
        return None if amount is None else self._history.in_cost(amount)

    def _prices(self, allowance: Allowance) -> Prices | None:
        """None until some run has finished. They are kept only to save the work."""
        worth = self._worth(allowance)
        state = (self._history.ledger.count, worth)
        if self._latest[0] != state:
            counts = Counter(run.instance for run in finished(self._history))
            timing = self._assessor.beliefs().timing if counts else None
            self._latest = (
                state,
                Prices(timing, counts, self._cutoff, worth) if timing else None,
            )
        return self._latest[1]

    def _ready(self, candidates: Sequence[int]) -> list[int]:
        waiting = {candidate for candidate, _ in self._history.pending}
        return [
            each for each in candidates if each not in waiting and self._assessor.may_return(each)
        ]

    def _runs_each(self) -> int:
        return blocks_each(self._history, self._schedule.width, fewest=1)
