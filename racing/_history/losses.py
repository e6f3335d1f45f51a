"""The table of losses: costs with the sign that makes less better, and failures as infinity."""

import math
from collections.abc import Sequence

import numpy as np


class LossTable:
    """A column for each candidate and a row for each block. Most cells may be empty."""

    def __init__(self) -> None:
        self.columns: dict[int, dict[int, float]] = {}
        self._prefixes: dict[int, np.ndarray] = {}
        self._lowest: dict[int, float] = {}
        self._highest: dict[int, float] = {}

    def add(self, candidate: int, block: int, loss: float) -> None:
        self.columns.setdefault(candidate, {})[block] = loss
        if math.isfinite(loss):
            if loss < self._lowest.get(block, math.inf):
                self._lowest[block] = loss
            if loss > self._highest.get(block, -math.inf):
                self._highest[block] = loss

    def count(self, candidate: int) -> int:
        """How many blocks the candidate has met."""
        return len(self.columns.get(candidate, ()))

    def depth(self, candidate: int) -> int:
        """How many blocks, from the first on, the candidate has met without a gap."""
        return len(self._prefix(candidate))

    def common(self, candidates: Sequence[int]) -> np.ndarray:
        """The losses on the first blocks, as far as all these candidates have met them."""
        prefixes = [self._prefix(candidate) for candidate in candidates]
        depth = min(map(len, prefixes))
        return np.array([prefix[:depth] for prefix in prefixes]).T

    def finite(self, losses: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        """The losses, with a number for each infinite one. `blocks` broadcasts against them.

        A failure becomes its block's worst finite loss, made worse by the block's range, or by
        the run's if that is zero. Minus infinity becomes the mirror image of that.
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
        margin = np.where(high > low, high - low, run_high - run_low or max(abs(run_high), 1.0))
        numbers = losses.copy()
        numbers[infinite] = np.where(
            losses[infinite] > 0, (high + margin)[places], (low - margin)[places]
        )
        return numbers

    def finite_column(self, candidate: int, blocks: Sequence[int]) -> np.ndarray:
        column = self.columns.get(candidate, {})
        return self.finite(np.array([column[block] for block in blocks]), np.array(blocks))

    def shared_blocks(self, a: int, b: int) -> list[int]:
        return sorted(self.columns.get(a, {}).keys() & self.columns.get(b, {}).keys())

    def shortfall(self, candidate: int, rival: int) -> float | None:
        """How much more the candidate loses than its rival, on average over the blocks of both."""
        blocks = self.shared_blocks(candidate, rival)
        if not blocks:
            return None
        return float(
            np.mean(self.finite_column(candidate, blocks) - self.finite_column(rival, blocks))
        )

    def _prefix(self, candidate: int) -> np.ndarray:
        column, prefix = self.columns.get(candidate, {}), self._prefixes.get(candidate, np.empty(0))
        stop = len(prefix)
        while stop in column:
            stop += 1
        if stop > len(prefix):
            more = [column[block] for block in range(len(prefix), stop)]
            prefix = self._prefixes[candidate] = np.concatenate([prefix, more])
        return prefix
