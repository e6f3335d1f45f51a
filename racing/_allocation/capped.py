"""The allocator of a search under caps: the size of its rounds, their instances and their caps.

Most runs go to solved instances, whose price is known. A few are probes, which try the others
under a cap that rises as the budget is spent. Until some run has finished, all are probes.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, cycle, islice

import numpy as np

from racing._allocation.full import (
    FINAL_SHARE,
    LARGEST_POOL,
    START_SHARE,
    blocks_each,
    evaluations_beside,
    round_size,
)
from racing._allocation.prices import Prices
from racing._allocation.protocol import Picks, Requests, SearchState
from racing._engine import Allowance, Schedule
from racing._engine.blocks import Blocks
from racing._evaluation import rounded_cap
from racing._history import History
from racing._history.records import FULL_RUN, SPEED_UP, Cell, Evaluation

_START_CONFIGS = 40
"""On cheap instances the start could afford thousands, but the model does better than that."""
_ROUND_SHARE = 0.08
"""No `width` makes a round dearer, or a small budget would be gone before the model is used."""
_FEWEST_RUNS, _FEWEST_ROUNDS = 4, 6
_RUNS_TO_DOUBLE = 80
"""A run is worth the time spent so far, divided by this. So the search has a few hundred runs
whatever its budget, and they move to dearer instances as it goes."""
_LEAST_SPENT = 0.06
"""At the start, this share of the budget counts as spent."""
_BLIND_WORTH = 0.005
"""As a share of the cut-off, while it is unknown how much work a budget of seconds buys."""
_RUNS_A_SEED = 8
"""Configs that differ only in idle parameters repeat each other's luck under one seed. A few shared
runs show which parameters are idle, while many would fit the seed."""
_FIRST_PROBES = 12
_PROBE_SHARE = 0.1
"""A round gets this many probes for each of its other runs."""
_POOL_EXPONENT = 0.7
"""The probes cover runs ** exponent instances."""
_PROBE_SLACK = 2.5
"""A probe's cap is this multiple of what a run is worth."""
_ESCALATION = 3
"""While no probe finishes, their caps grow by this factor."""
_TRIVIAL_SHARE = 0.05
"""A trivial instance has been solved for this share of what a run is worth."""


class CappedRuns:
    """The first `given_count` candidates are the user's own. `least_mean` is as for `Prices`."""

    def __init__(
        self,
        history: History,
        schedule: Schedule,
        blocks: Blocks,
        instance_count: int,
        given_count: int,
        least_mean: float,
    ) -> None:
        assert history.resource.cutoff is not None
        self._history, self._schedule, self._cutoff = history, schedule, history.resource.cutoff
        self._instance_count, self._given_count = instance_count, given_count
        self._index, self._least_mean = _BlockIndex(blocks), least_mean
        self._latest: tuple[tuple, Prices | None] = ((), None)

    def start_size(self, state: SearchState, given: int) -> int | None:
        allowance, prices = state.allowance, self._prices(state)
        tried = len(self._history.candidates) - self._given_count
        is_early = allowance.progress < START_SHARE and tried < _START_CONFIGS
        if prices and not is_early and tried >= _FEWEST_RUNS:
            return None
        if not self._history.rounds:
            return 0 if given else self._first_probes(allowance)
        if len(self._history.losses.failed) == self._history.ledger.count:
            return self._first_probes(allowance)
        if prices or self._probe_cap(state) >= self._cutoff:
            return self.batch_size(state)
        return _FEWEST_RUNS // 2

    def batch_size(self, state: SearchState) -> int:
        allowance, prices = state.allowance, self._prices(state)
        most = (allowance.spent + allowance.left) // _FEWEST_ROUNDS
        if funds := self._in_cost(allowance.funds):
            share = min(_ROUND_SHARE, 1 - FINAL_SHARE - allowance.progress)
            most = int(min(most, share * funds / (prices.usual if prices else self._cutoff)))
        size = min(round_size(self._schedule, allowance), max(most, _FEWEST_RUNS), state.room)
        return math.ceil(size / self._runs_each())

    def repeatable(self, state: SearchState) -> list[int]:
        if not (prices := self._prices(state)):
            return []
        cells = _Cells(self._history, self._index)
        return [
            each
            for each in state.leaders
            if any(cells.find(each, at, prices.cap(at)) for at in prices.solved)
        ]

    def explore(self, picks: Picks, state: SearchState, rng: np.random.Generator) -> Requests:
        history, cells = self._history, _Cells(self._history, self._index)
        new, repeats = [*picks.given, *picks.new], picks.repeats
        if prices := self._prices(state):
            if not new and not repeats:  # the space has no untried config
                unjudged = self._ready(self._cut_short(prices.cap))[: self.batch_size(state)]
                repeats = [*state.leaders[: _FEWEST_RUNS * bool(unjudged)], *unjudged]
            for candidate in dict.fromkeys(
                [*new, *repeats, *self._ready(self._owed_a_run(prices))]
            ):
                order = prices.order(candidate not in new, rng)
                cells.take_first(candidate, order, prices.cap, self._runs_each())
            if cells.caps:
                self._check(cells, picks.checks, prices, state)
                self._probe_with_the_leader(cells, prices, state)
        elif not history.pending:
            self._probe_blindly(cells, new, state)
        chosen = islice(cells.caps.items(), state.room)
        return {cell: min(rounded_cap(cap, None), self._cutoff) for cell, cap in chosen}

    def progress(self, allowance: Allowance, through: int | None = None) -> float:
        if through is None:
            return allowance.progress
        history = self._history
        runs = (run for run in history.calls() if run.round <= through and run.block >= 0)
        spent, total = history.spent_before(through + 1), allowance.spent + allowance.left
        charged = sum(map(history.charge, runs))
        return allowance._replace(spent=spent, left=total - spent, charged=charged).progress

    def room(self, allowance: Allowance, kept: float) -> int:
        """The share is kept both of the evaluations and of the time or work."""
        if allowance.funds and allowance.charged is not None:
            rest = 1 - allowance.charged / allowance.funds
            if rest <= kept + _ROUND_SHARE * len(self._history.open_rounds):
                return 0
        return evaluations_beside(allowance.in_evaluations, kept)

    def for_full_runs(self, state: SearchState) -> tuple[Allowance, float | None]:
        """The runs so far were cheap, so their number says little of how many are to come.

        Their cap is the cut-off, unless one such run would take most of the budget.
        """
        allowance, prices = state.allowance, self._prices(state)
        funds, charged = self._in_cost(allowance.funds), self._in_cost(allowance.charged)
        if not funds or charged is None:
            return allowance, self._cutoff
        runs = math.ceil((funds - charged) / (prices.mean() if prices else self._cutoff))
        total = allowance.spent + min(max(runs, 1), allowance.left)
        return allowance._replace(total=total), min(rounded_cap(funds / 2, None), self._cutoff)

    def notes(self, state: SearchState, leader: int) -> dict[str, float]:
        """For the display and the verdict's share. The runs themselves would mislead both, since
        they were capped, and on different instances."""
        prices, timing, default = self._prices(state), state.timing, self._history.default
        if not prices or not timing:
            return {}
        scores = timing.scores
        if (
            default is None
            or max(default, leader) >= len(scores)
            or np.isinf(scores[[default, leader]]).any()
        ):
            return {FULL_RUN: prices.mean()}
        speed_up = float(f"{np.exp(timing.unit * (scores[default] - scores[leader])):.2g}")
        return {FULL_RUN: (prices.mean() + prices.mean(speed_up)) / 2, SPEED_UP: speed_up}

    def _check(
        self, cells: "_Cells", checks: Sequence[Cell], prices: Prices, state: SearchState
    ) -> None:
        for candidate, block in checks:
            instance = self._index.instance_of(block)
            cap = prices.cap(instance) if instance in prices.solved else self._probe_cap(state)
            cells.take(candidate, instance, cap)

    def _probe_with_the_leader(self, cells: "_Cells", prices: Prices, state: SearchState) -> None:
        """An instance is tried again once the cap is twice what its probes have taken so far."""
        probe_cap, solved = self._probe_cap(state), set(prices.solved)
        outlays = {at: outlay for at, outlay in self._pool().items() if at not in solved}
        if outlays and self._has_only_trivial_instances(state.allowance):
            probe_cap = max(probe_cap, _ESCALATION * min(max(outlays.values()), self._cutoff))
        due = [instance for instance, outlay in outlays.items() if 2 * outlay < probe_cap]
        for instance in due[: math.ceil(_PROBE_SHARE * len(cells.caps))] if state.leaders else ():
            cells.take(state.leaders[0], instance, min(probe_cap, self._cutoff))

    def _has_only_trivial_instances(self, allowance: Allowance) -> bool:
        """Runs on them spend next to nothing, so the probes' cap would take for ever to rise."""
        if self._history.ledger.count < _RUNS_TO_DOUBLE:
            return False
        fastest: dict[int, float] = {}
        for run, cost in self._finished():
            fastest[run.instance] = min(cost, fastest.get(run.instance, math.inf))
        return max(fastest.values()) < _TRIVIAL_SHARE * self._worth(allowance)

    def _probe_blindly(self, cells: "_Cells", new: list[int], state: SearchState) -> None:
        """The default shares the probes with new configs, since it may be the one that is slow."""
        cap, default = min(self._probe_cap(state), self._cutoff), self._history.default
        candidates = new or self._ready(self._cut_short(lambda _: cap))[: _FEWEST_RUNS // 2]
        if not self._history.rounds:
            candidates = [*islice(cycle(new), max(len(new), self._first_probes(state.allowance)))]
        elif default is not None and cap < self._cutoff:
            candidates = [*candidates, *[default] * (_FEWEST_RUNS // 2)]
        for candidate, instance in zip(candidates, cycle(self._pool())):
            cells.take(candidate, instance, cap)

    def _pool(self) -> dict[int, float]:
        """The instances to probe, with the sum of their caps so far, the least first."""
        history, outlays = self._history, defaultdict[int, float](float)
        for round in history.rounds:
            for (_, block), cap in zip(round.cells, round.caps, strict=False):
                outlays[self._index.instance_of(block)] += cap
        size = max(int(history.planned_count**_POOL_EXPONENT), _FIRST_PROBES)
        size = min(size, self._instance_count, LARGEST_POOL)
        pool = sorted(map(self._index.instance_of, range(size)), key=outlays.__getitem__)
        return {instance: outlays[instance] for instance in pool}

    def _first_probes(self, allowance: Allowance) -> int:
        return max(min(_FIRST_PROBES, allowance.left // _FEWEST_ROUNDS), 2)

    def _probe_cap(self, state: SearchState) -> float:
        """What finding out an instance's price may take."""
        rounds, probe_cap = self._history.rounds, _PROBE_SLACK * self._worth(state.allowance)
        if probe_cap == math.inf:  # unsolvable instances must not take a probe in every round
            return self._cutoff * max(state.allowance.spent / _RUNS_TO_DOUBLE, _PROBE_SLACK)
        if prices := self._prices(state):
            return max(probe_cap, _PROBE_SLACK * prices.lowest)
        if latest := next((round for round in reversed(rounds) if round.cells), None):
            return max(probe_cap, _ESCALATION * max(latest.caps, default=self._cutoff))
        return probe_cap * _FIRST_PROBES / max(self._given_count, _FIRST_PROBES)

    def _worth(self, allowance: Allowance) -> float:
        """Where only evaluations are counted, a cheap one is worth no more than a dear one."""
        if allowance.funds is None or allowance.charged is None:
            return math.inf
        spent = self._in_cost(max(allowance.charged, _LEAST_SPENT * allowance.funds))
        return spent / _RUNS_TO_DOUBLE if spent else _BLIND_WORTH * self._cutoff

    def _in_cost(self, amount: float | None) -> float | None:
        return None if amount is None else self._history.in_cost(amount)

    def _prices(self, state: SearchState) -> Prices | None:
        """None until some run has finished. They are kept only to save the work."""
        worth = self._worth(state.allowance)
        key = (self._history.ledger.count, worth, tuple(state.front))
        if self._latest[0] != key:
            counts, prices = Counter(run.instance for run, _ in self._finished()), None
            if counts and state.timing:
                prices = Prices(
                    state.timing, state.front, counts, self._cutoff, worth, self._least_mean
                )
            self._latest = (key, prices)
        return self._latest[1]

    def _finished(
        self, runs: Iterable[Evaluation] | None = None
    ) -> Iterator[tuple[Evaluation, float]]:
        """The runs of the search that ended before their cap, with their costs.

        An instance on which every run costs nothing cannot tell configs apart, so it is not solved.
        """
        columns = self._history.resource_losses.columns
        for run in self._history.revealed.values() if runs is None else runs:
            if run.status == "ok" and run.block >= 0:
                cost = columns[run.candidate][run.block]
                if 0 < cost < (run.cap or math.inf):
                    yield run, cost

    def _owed_a_run(self, prices: Prices) -> list[int]:
        """The user's configs that have had only one capped probe, and those that have just been
        much faster than the price. A model takes one fast config among slow ones for luck."""
        losses, news = self._history.losses, self._finished(self._history.newly_revealed)
        given = range(self._given_count)
        unjudged = [each for each in given if losses.count(each) < 2 and not losses.finished(each)]
        fast = [run.candidate for run, cost in news if prices.is_surprising(run.instance, cost)]
        return unjudged if self._history.metrics.tables else unjudged + fast

    def _cut_short(self, cap: Callable[[int], float]) -> list[int]:
        """Those whose every run was stopped at under half of the cap that its instance has now.

        The ones that were stopped soonest come first.
        """
        reached = defaultdict[int, float](float)
        for run in self._history.revealed.values():
            if run.block >= 0:
                share = (run.cap or 0) / cap(run.instance) if run.status == "capped" else 1
                reached[run.candidate] = max(reached[run.candidate], share)
        order = sorted(range(len(self._history.candidates)), key=reached.__getitem__)
        return [each for each in order if reached[each] < 0.5]

    def _ready(self, candidates: Sequence[int]) -> list[int]:
        history = self._history
        waiting = {candidate for candidate, _ in history.pending}
        return [each for each in candidates if each not in waiting and history.may_return(each)]

    def _runs_each(self) -> int:
        return blocks_each(self._history, self._schedule.width, fewest=1)


class _BlockIndex:
    """The blocks of each instance, listed as they are needed."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks, self._unlisted = blocks, count()
        self._blocks_of: dict[int, list[int]] = defaultdict(list)

    def instance_of(self, block: int) -> int:
        return self._blocks[block][0]

    def block(self, instance: int, position: int) -> int:
        while position >= len(self._blocks_of[instance]):
            block = next(self._unlisted)
            self._blocks_of[self.instance_of(block)].append(block)
        return self._blocks_of[instance][position]


class _Cells:
    """The cells of one round with their `caps`. It finds the block for a run on an instance."""

    def __init__(self, history: History, index: _BlockIndex) -> None:
        self.caps: dict[Cell, float] = {}
        self._history, self._index = history, index
        self._uses = Counter(block for _, block in history.planned)
        self._full = Counter[int]()

    def take_first(
        self, candidate: int, order: list[int], cap: Callable[[int], float], wanted: int
    ) -> None:
        """So many runs, on the first instances of the `order` that have a cell left for it."""
        for instance in order * wanted:
            wanted -= self.take(candidate, instance, cap(instance))
            if not wanted:
                break

    def take(self, candidate: int, instance: int, cap: float) -> bool:
        if cell := self.find(candidate, instance, cap):
            self.caps[cell] = cap
            self._uses[cell[1]] += 1
        return cell is not None

    def find(self, candidate: int, instance: int, cap: float) -> Cell | None:
        """A capped run is repeated only if its cap can double and the target ignores its seed.

        Otherwise a new seed tells more.
        """
        history = self._history
        if history.repeats_itself:
            cell = (candidate, self._index.block(instance, 0))
            return cell if cell not in self.caps and history.may_plan(cell, cap / 2) else None
        cells = ((candidate, block) for block in self._open_blocks(instance))
        return next(cell for cell in cells if cell not in self.caps and cell not in history.planned)

    def _open_blocks(self, instance: int) -> Iterator[int]:
        for position in count(self._full[instance]):
            block = self._index.block(instance, position)
            if self._uses[block] < _RUNS_A_SEED:
                yield block
            elif position == self._full[instance]:
                self._full[instance] += 1
