"""What a hybrid is expected to gain on the default."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from racing._ablation.hybrids import Hybrid, Hybrids
from racing._ablation.regression import Regression, leaders_by
from racing._ablation.scores import collapses, transformed

_LARGEST_EXPONENT = 300


class Gains:
    """`losses` has a loss for each hybrid and block that was run. It may be empty.

    A run that fails or stalls shows nothing of what the other changes give, and would drown them.
    So one regression is of whether a run collapses, and `usual` is of the other runs' losses.
    """

    def __init__(
        self,
        hybrids: Hybrids,
        hints: Mapping[str, float],
        losses: Mapping[tuple[Hybrid, int], float],
        sign: int,
    ) -> None:
        units, tried = hybrids.units, [hybrid for hybrid, _ in losses]
        shares = np.array([sum(hints[name] for name in sorted(unit)) for unit in units])
        blocks = np.unique([block for _, block in losses], return_inverse=True)[1]
        values, is_log = transformed(np.fromiter(losses.values(), float), sign)
        is_default = np.array([not hybrid for hybrid in tried], dtype=bool)
        collapsed, severity = collapses(values, blocks, is_default)
        rest = ~collapsed
        self.usual = Regression(units, shares, [*compress(tried, rest)], blocks[rest], values[rest])
        self._parts = [(self.usual.scale, self.usual)]
        self._risk, self._winner = None, hybrids.winner
        if severity:
            self._risk = Regression(units, shares, tried, blocks, collapsed.astype(float))
            self._parts.append((severity * self._risk.scale, self._risk))
        if not any(weight for weight, _ in self._parts):  # nothing has differed yet
            self._parts, is_log = [(1.0, self.usual)], False
        self._log_sign = sign * is_log
        sizes = [weight**2 * each.sizes for weight, each in self._parts]
        self.leaders = leaders_by(np.sum(sizes, axis=0))
        """The positions of the units that may do most, the largest first."""

    def __call__(self, hybrids: Sequence[Hybrid]) -> np.ndarray:
        """As a multiple of the cost's unit."""
        gains = np.sum([weight * each(hybrids) for weight, each in self._parts], axis=0)
        if sign := self._log_sign:
            return -sign * np.expm1((-sign * gains).clip(max=_LARGEST_EXPONENT))
        return gains

    def are_risky(self, hybrids: Sequence[Hybrid]) -> np.ndarray:
        """Whether each is expected to collapse on most blocks on which the winner does not."""
        if self._risk is None:
            return np.zeros(len(hybrids), dtype=bool)
        return (self._risk([self._winner]) - self._risk(hybrids)) * self._risk.scale > 0.5
