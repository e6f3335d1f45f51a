"""The table of losses: costs with the sign that makes less better, and failures as infinity."""

import math
import sys
from collections.abc import Sequence

import numpy as np

from racing._history.costs import Pricing, average
from racing._history.records import Cell, Evaluation
from racing._history.repeats import is_same

LARGEST_LOSS = 1e100
"""A larger loss is a solver's word for "no solution". Squares of this one do not overflow."""
_MOST_CUT_OFF = 0.1


class LossTable:
    """A column for each candidate and a row for each block. Most cells may be empty.

    `lower_bounds` are the cells whose loss is only at least so much. They are the `capped` ones,
    which a higher cap can settle, and the time-outs that have no price. `failed` cells are the
    failures and time-outs, with or without a price.
    """

    def __init__(self, least_stand_in: float = -math.inf) -> None:
        self._least_stand_in = least_stand_in
        self.block_limit: int | None = None
        """Blocks from here on only repeat earlier ones, and are left out of comparisons."""
        self.columns: dict[int, dict[int, float]] = {}
        self.lower_bounds: set[Cell] = set()
        self.capped: set[Cell] = set()
        self.failed: set[Cell] = set()
        self.cut_off: set[Cell] = set()
        """The verdict's cells that were cancelled, and have not been run since."""
        self._prefixes: dict[int, np.ndarray] = {}
        self._reaches: dict[int, int] = {}
        self._lowest: dict[int, float] = {}
        self._highest: dict[int, float] = {}

    def enter(self, evaluation: Evaluation, pricing: Pricing) -> None:
        cost, is_capped = pricing.read(evaluation), evaluation.status == "capped"
        is_bound = is_capped or cost.kind == "at least"
        self.add(*evaluation[:2], pricing.loss(cost), is_bound=is_bound, is_capped=is_capped)
        if cost.is_failure:
            self.failed.add(evaluation[:2])

    def add(
        self,
        candidate: int,
        block: int,
        loss: float,
        *,
        is_bound: bool = False,
        is_capped: bool = False,
    ) -> None:
        """It replaces the loss of a cell that was capped."""
        self.columns.setdefault(candidate, {})[block] = loss
        if self.cut_off:
            self.cut_off.discard((candidate, block))
        for cells, belongs in ((self.lower_bounds, is_bound), (self.capped, is_capped)):
            if belongs:
                cells.add((candidate, block))
            elif cells:
                cells.discard((candidate, block))
        if math.isfinite(loss):
            if loss < self._lowest.get(block, math.inf):
                self._lowest[block] = loss
            if loss > self._highest.get(block, -math.inf):
                self._highest[block] = loss

    @property
    def varies_within_a_config(self) -> bool:
        """Whether some candidate has had two different losses, apart from failures."""
        worked = ([*filter(math.isfinite, self.finished(each).values())] for each in self.columns)
        return any(not is_same(own[0], each) for own in worked for each in own[1:])

    def count(self, candidate: int) -> int:
        """How many blocks the candidate has met."""
        return len(self.columns.get(candidate, ()))

    def finished(self, candidate: int) -> dict[int, float]:
        """Its losses by block, without those of capped runs."""
        column = self.columns.get(candidate, {})
        if not self.capped:
            return column
        return {at: loss for at, loss in column.items() if (candidate, at) not in self.capped}

    def depth(self, candidate: int) -> int:
        """How many blocks, from the first on, the candidate has met without a gap or a cap."""
        return len(self._prefix(candidate))

    def reach(self, candidate: int) -> int:
        """Like `depth`, but a capped run counts too."""
        column, stop = self.columns.get(candidate, {}), self._reaches.get(candidate, 0)
        while stop in column:
            stop += 1
        self._reaches[candidate] = stop
        return min(stop, self.block_limit or stop)

    def common(self, candidates: Sequence[int]) -> np.ndarray:
        """The losses on the first blocks, as far as all these have met them uncapped."""
        prefixes = [self._prefix(candidate) for candidate in candidates]
        depth = min(map(len, prefixes))
        return np.array([prefix[:depth] for prefix in prefixes]).T

    def with_stand_ins(
        self, losses: np.ndarray, blocks: np.ndarray, *, for_a_mean: bool = False
    ) -> np.ndarray:
        """The losses, with a number for each infinite one. `blocks` broadcasts against them.

        A failure becomes its block's worst finite loss, made worse by the block's range. It is the
        run's range if that is zero, or `for_a_mean`, since only similar configs may have finished
        the block. Minus infinity becomes the mirror image of that. These numbers may steer a test,
        but they are no costs, and must never be shown.
        """
        infinite = np.isinf(losses)
        if not infinite.any():
            return losses
        run_low = min(self._lowest.values(), default=0.0)
        run_high = max(self._highest.values(), default=0.0)
        affected, places = np.unique(
            np.broadcast_to(blocks, losses.shape)[infinite], return_inverse=True
        )
        low = np.array([self._lowest.get(block, run_low) for block in affected.tolist()])
        high = np.array([self._highest.get(block, run_high) for block in affected.tolist()])
        with np.errstate(over="ignore"):
            spare = run_high - run_low or max(abs(run_high), 1.0)
            margin = np.where((high > low) & (not for_a_mean), high - low, spare)
            worst, best = np.maximum(high + margin, self._least_stand_in), low - margin
        stand_ins = np.where(losses[infinite] > 0, worst[places], best[places])
        numbers = losses.copy()
        numbers[infinite] = stand_ins.clip(-sys.float_info.max, sys.float_info.max)
        return numbers

    def shared_blocks(self, a: int, b: int) -> list[int]:
        """If many were cut off, the rest are the quick ones, so only those before them count."""
        shared = sorted(self.columns.get(a, {}).keys() & self.columns.get(b, {}).keys())
        gaps = {block for each, block in self.cut_off if each in (a, b)}
        if len(gaps) <= _MOST_CUT_OFF * len(shared):
            return shared
        return [block for block in shared if block > max(gaps)]

    def comparable_blocks(self, a: int, b: int) -> list[int]:
        """The blocks on which both have a finite cost or price."""
        return [
            block
            for block in self.shared_blocks(a, b)
            if math.isfinite(self.columns[a][block]) and math.isfinite(self.columns[b][block])
        ]

    def gap(self, candidate: int, rival: int) -> float | None:
        """How much more the candidate loses than its rival, on average over comparable blocks."""
        blocks = self.comparable_blocks(candidate, rival)
        if not blocks:
            return None
        own, other = ([self.columns[each][at] for at in blocks] for each in (candidate, rival))
        return average(own) - average(other)

    def event_size(self) -> float:
        """What one event adds to a metric that is a yes or no, or is often 0. Otherwise 0."""
        losses = (loss for column in self.columns.values() for loss in column.values())
        sizes = {abs(loss) for loss in losses if math.isfinite(loss)}
        if sizes <= {0, 1}:
            return 1.0
        return min(sizes - {0}) if 0 in sizes and self.varies_within_a_config else 0.0

    def _prefix(self, candidate: int) -> np.ndarray:
        column, prefix = self.columns.get(candidate, {}), self._prefixes.get(candidate, np.empty(0))
        stop = len(prefix)
        while stop in column and (candidate, stop) not in self.capped:
            stop += 1
        if stop > len(prefix):
            more = [column[block] for block in range(len(prefix), stop)]
            prefix = self._prefixes[candidate] = np.concatenate([prefix, more])
        return prefix[: self.block_limit]
