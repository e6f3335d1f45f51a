"""The allocator of a race under caps: successive halving in small steps.

The field shrinks as the budget goes, and the caps rise as the field shrinks. Shares are of the
race's budget, and caps and funds are in the resource's unit.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count

from racing._allocation.protocol import Requests
from racing._engine import Allowance, Schedule
from racing._evaluation import rounded_cap
from racing._history import History
from racing._history.records import FRONT, Cell

_RUNS_EACH = 10
"""The highest cap lets every live candidate run into it this often. One run says too little."""
_SLACK = 2.0
"""A cap is this multiple of the pacer's cost on the block."""
_CAP_GROWTH = 3.0
"""A capped run starts from scratch, so it is repeated only under a cap this much higher."""
_FULL_RUNS_FROM = 2 / 3
"""From this share on there are no caps, since only full runs show the rare time-outs."""
_FINALISTS_FROM = 0.85
"""The field shrinks geometrically, and is down to the finalists at this share."""
_ROUND_SHARE, _MOST_ROUND_SHARE = 0.03, 0.15
"""The size of a round. No `width` makes it dearer than the second, or a small budget would be gone
before the first drop."""
_ROUND_GROWTH = 1.5
"""A round multiplies the blocks by at most this, so that the rule can end a race early."""
_MOST_DOUBLINGS = 64


@dataclass(frozen=True)
class CappedHalving:
    """No cap is below `least_cap`, unless the budget is too small for that."""

    history: History
    schedule: Schedule
    group_size: int
    least_cap: float = 0.0

    def paired(self, field: Sequence[int], allowance: Allowance) -> Requests:
        """Where the instances run out, the caps double until there is something to run again."""
        round = _Round(self, field, allowance)
        for doublings in range(1 if self.history.open_rounds else _MOST_DOUBLINGS):
            if caps := round.whole_blocks(stretch=2**doublings):
                return {**caps, **round.trial_runs(caps)}
        return {}

    def field_size(
        self, field: Sequence[int], allowance: Allowance, entrant_count: int, finalists: int
    ) -> int:
        """Those that have run every block to the end cost no more, so they do not count."""
        depths, limit = map(self.history.losses.depth, field[1:]), self.history.block_limit
        return self._size(allowance, entrant_count, finalists) + sum(
            each == limit for each in depths
        )

    def largest_field(self, allowance: Allowance, entrant_count: int) -> float:
        return self.field_size(list(self.history.live), allowance, entrant_count, 2)

    def share_spent(self, allowance: Allowance) -> float:
        """Under a budget of time or cost there is no estimate of it before the first results."""
        return allowance.spent / max(allowance.total, 1) if self.history.ledger.count else 0.0

    def _size(self, allowance: Allowance, entrant_count: int, finalists: int) -> int:
        to_go = max(1 - self.share_spent(allowance) / _FINALISTS_FROM, 0)
        return max(round(finalists * (entrant_count / finalists) ** to_go), finalists)


class _Round:
    """The cells and caps of one round. They follow the pacer, which is the slowest member of the
    front, and so for one objective the leader."""

    def __init__(
        self, allocator: CappedHalving, field: Sequence[int], allowance: Allowance
    ) -> None:
        history = self._history = allocator.history
        self._allocator, self._field, self._allowance = allocator, field, allowance
        self._cutoff = history.resource.cutoff or math.inf
        self._funds = math.inf
        if allowance.funds and allowance.funds > 0:
            self._funds = history.in_cost(allowance.funds) or allowance.funds
        self._frontier = min(map(history.losses.reach, field))
        self._is_blind = not any(each.status == "ok" for each in history.revealed.values())
        self._is_catching_up = self._frontier < history.judged_depth
        is_late = allocator.share_spent(allowance) >= _FULL_RUNS_FROM
        self._is_final = is_late and not self._is_blind and not self._is_catching_up
        noted = history.decisions[-1].notes.get(FRONT, ()) if history.decisions else ()
        front = [each for each in field if each == history.leader or each in noted] or field[:1]
        self._pacer = max(front, key=lambda each: history.ledger.mean("cost", each))
        self._usual = history.ledger.mean("cost", self._pacer)
        self._highest = self._rounded(self._highest_cap())

    def whole_blocks(self, stretch: float) -> dict[Cell, float]:
        caps: dict[Cell, float] = {}
        outlay = 0.0
        for block in self._blocks():
            reference = self._reference_cost(block)
            cap = self._rounded(stretch * self._cap_for(reference))
            row = [(each, block) for each in self._field if self._is_worth_a_run(each, block, cap)]
            if len(caps) + len(row) > self._allowance.left:
                break
            caps |= dict.fromkeys(row, cap)
            outlay += sum(min(self._likely_cost(cell, reference), cap) for cell in row)
            if caps and self._is_enough(len(caps), outlay / self._funds, block):
                break
        return caps

    def trial_runs(self, caps: dict[Cell, float]) -> dict[Cell, float]:
        """The pacer runs ahead, so that the next round's caps can follow from its costs."""
        is_guessing = self._is_blind and self._highest < self._cutoff
        if self._is_final or self._is_catching_up or is_guessing:
            return {}
        start = 1 + max(block for _, block in caps)
        stop = min(start + 2 * (start - self._frontier), self._history.block_limit or math.inf)
        cells = [(self._pacer, block) for block in range(start, int(stop))]
        new = [cell for cell in cells if cell not in self._history.planned]
        return dict.fromkeys(new[: self._allowance.left - len(caps)], self._highest)

    def _highest_cap(self) -> float:
        if self._is_final:
            return (1 - _FULL_RUNS_FROM) * self._funds
        cap = self._funds / (_RUNS_EACH * len(self._field))
        if self._is_blind:
            losses = self._history.resource_losses
            tried = max((losses.columns[each][at] for each, at in losses.capped), default=0)
            cap = max(cap, min(_CAP_GROWTH * tried, self._funds / len(self._field)))
        return cap

    def _rounded(self, cap: float) -> float:
        return min(rounded_cap(cap, None), self._cutoff) if cap < self._cutoff else self._cutoff

    def _blocks(self) -> Iterable[int]:
        """Until some run has finished, new blocks come first: the others may be unsolvable."""
        limit, field, start = self._history.block_limit, set(self._field), self._frontier
        again = {at for each, at in self._history.losses.capped if each in field and at < start}
        new = count(start) if limit is None else range(start, limit)
        return chain(new, sorted(again)) if self._is_blind else chain(sorted(again), new)

    def _cap_for(self, reference: float | None) -> float:
        """The pacer's usual cost is added, since less than that hardly moves the mean."""
        if reference is None or self._is_final:
            return self._highest
        cap = max(_SLACK * reference + self._usual, self._allocator.least_cap)
        return cap if 0 < cap < self._highest else self._highest

    def _reference_cost(self, block: int) -> float | None:
        """The pacer's on this block, or else the least of the field's."""
        history = self._history
        runs = (history.revealed.get((each, block)) for each in self._field)
        costs = {
            run.candidate: history.resource.loss_of(run)
            for run in runs
            if run and run.status == "ok"
        }
        least = min(costs.values(), default=None)
        return costs.get(self._pacer, least) if history.metrics.tables else least

    def _is_worth_a_run(self, candidate: int, block: int, cap: float) -> bool:
        if not self._history.may_plan(cell := (candidate, block), cap):
            return False
        return cap == self._cutoff or cap >= _CAP_GROWTH * self._work_so_far(cell)

    def _likely_cost(self, cell: Cell, reference: float | None) -> float:
        if self._is_blind:
            return math.inf
        return _SLACK * max(
            self._work_so_far(cell), self._usual if reference is None else reference
        )

    def _work_so_far(self, cell: Cell) -> float:
        """Of a capped run. It is above the cap if the solver did not stop there."""
        run = self._history.revealed.get(cell)
        return self._history.ledger.charge(run, "cost") if run else 0.0

    def _is_enough(self, cell_count: int, share: float, block: int) -> bool:
        allocator, allowance = self._allocator, self._allowance
        has_caught_up = self._is_catching_up and block + 1 >= self._history.judged_depth
        if has_caught_up or share >= _MOST_ROUND_SHARE:
            return True
        if cell_count < allocator.schedule.race_width or (block + 1) % allocator.group_size:
            return False
        share = max(share, cell_count / (allowance.spent + allowance.left))
        return share >= _ROUND_SHARE or block + 1 >= _ROUND_GROWTH * self._frontier
