"""The cells of a capped race's next round, and the cap of each."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, count

from racing._engine.strategy import Allowance
from racing._evaluation import rounded_cap
from racing._history import History
from racing._history.records import Cell
from racing._race.capped.settings import SETTINGS
from racing._spec import Spec

Caps = dict[Cell, float]
_MOST_DOUBLINGS = 64


def share_spent(history: History, allowance: Allowance) -> float:
    """Under a budget of time or cost there is no estimate of it before the first results."""
    return allowance.spent / max(allowance.total, 1) if history.ledger.count else 0.0


class Planner:
    """It plans one round. Caps and funds are in the cost's unit."""

    def __init__(
        self, history: History, spec: Spec, width: int, field: Sequence[int], allowance: Allowance
    ) -> None:
        self._history, self._spec, self._width = history, spec, width
        self._field, self._allowance = field, allowance
        self._cutoff = spec.target.cutoff or math.inf
        self._funds = _funds(history, allowance)
        self._frontier = min(map(history.losses.reach, field))
        self._is_blind = not any(each.status == "ok" for each in history.revealed.values())
        self._is_catching_up = self._frontier < history.judged_depth
        is_late = share_spent(history, allowance) >= SETTINGS.final_from
        self._is_final = is_late and not self._is_blind and not self._is_catching_up
        self._leader = field[0] if history.leader is None else history.leader
        self._usual = history.ledger.mean("cost", self._leader)
        self._highest = self._rounded(self._highest_cap())

    def caps(self) -> Caps:
        """Where the instances run out, the caps double until there is something to run again."""
        for doublings in range(1 if self._history.open_rounds else _MOST_DOUBLINGS):
            if caps := self._whole_blocks(stretch=2**doublings):
                return caps | self._trial_runs(caps)
        return {}

    def _highest_cap(self) -> float:
        if self._is_final:
            return (1 - SETTINGS.final_from) * self._funds
        cap = self._funds / (SETTINGS.runs_each * len(self._field))
        if self._is_blind:
            losses = self._history.losses
            tried = max((losses.columns[each][at] for each, at in losses.capped), default=0)
            cap = max(cap, min(SETTINGS.growth * tried, self._funds / len(self._field)))
        return cap

    def _rounded(self, cap: float) -> float:
        return min(rounded_cap(cap, None), self._cutoff) if cap < self._cutoff else self._cutoff

    def _whole_blocks(self, stretch: float) -> Caps:
        caps: Caps = {}
        outlay = 0.0
        for block in self._blocks():
            best = self._best_cost(block)
            cap = self._rounded(stretch * self._cap_for(best))
            row = [(each, block) for each in self._field if self._is_worth_a_run(each, block, cap)]
            if len(caps) + len(row) > self._allowance.left:
                break
            caps |= dict.fromkeys(row, cap)
            outlay += sum(min(self._likely_cost(cell, best), cap) for cell in row)
            if caps and self._is_enough(len(caps), outlay / self._funds, block):
                break
        return caps

    def _blocks(self) -> Iterable[int]:
        """Until some run has finished, new blocks come first: the others may be unsolvable."""
        limit, field = self._history.block_limit, set(self._field)
        start = self._frontier
        again = {at for each, at in self._history.losses.capped if each in field and at < start}
        new = count(start) if limit is None else range(start, limit)
        return chain(new, sorted(again)) if self._is_blind else chain(sorted(again), new)

    def _cap_for(self, best: float | None) -> float:
        """The leader's usual cost is added, since less than that hardly moves the mean."""
        if best is None or self._is_final:
            return self._highest
        cap = SETTINGS.slack * best + self._usual
        return cap if 0 < cap < self._highest else self._highest

    def _best_cost(self, block: int) -> float | None:
        runs = (self._history.revealed.get((each, block)) for each in self._field)
        costs = (self._history.loss(run) for run in runs if run and run.status == "ok")
        return min(costs, default=None)

    def _is_worth_a_run(self, candidate: int, block: int, cap: float) -> bool:
        if not self._history.may_plan(cell := (candidate, block), cap):
            return False
        return cap == self._cutoff or cap >= SETTINGS.growth * self._work_so_far(cell)

    def _likely_cost(self, cell: Cell, best: float | None) -> float:
        if self._is_blind:
            return math.inf
        return SETTINGS.slack * max(self._work_so_far(cell), self._usual if best is None else best)

    def _work_so_far(self, cell: Cell) -> float:
        """Of a capped run. It is above the cap if the solver did not stop there."""
        run = self._history.revealed.get(cell)
        return self._history.ledger.charge(run, "cost") if run else 0.0

    def _is_enough(self, cell_count: int, share: float, block: int) -> bool:
        has_caught_up = self._is_catching_up and block + 1 >= self._history.judged_depth
        if has_caught_up or share >= SETTINGS.most_round_share:
            return True
        if cell_count < self._width or (block + 1) % self._spec.group_size:
            return False
        share = max(share, cell_count / (self._allowance.spent + self._allowance.left))
        return share >= SETTINGS.round_share or block + 1 >= SETTINGS.round_growth * self._frontier

    def _trial_runs(self, caps: Caps) -> Caps:
        """The leader runs ahead, so that the next round's caps can follow from its costs."""
        is_guessing = self._is_blind and self._highest < self._cutoff
        if self._is_final or self._is_catching_up or is_guessing:
            return {}
        start = 1 + max(block for _, block in caps)
        stop = min(start + 2 * (start - self._frontier), self._history.block_limit or math.inf)
        cells = [(self._leader, block) for block in range(start, int(stop))]
        new = [cell for cell in cells if cell not in self._history.planned]
        return dict.fromkeys(new[: self._allowance.left - len(caps)], self._highest)


def _funds(history: History, allowance: Allowance) -> float:
    """A budget of seconds buys as much of a count of work as it has so far."""
    if allowance.funds is None or allowance.funds <= 0:
        return math.inf
    return history.in_cost(allowance.funds) or allowance.funds
