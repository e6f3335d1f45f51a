"""Noticing a target that ignores its seed."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

_FEWEST_REPEATS = 8
_MOST_LUCK = 1e-6


class Repeats:
    """It watches the evaluations that meet an instance for the second time, under a new seed.

    Equal costs may be luck: costs of 0 and 1 often agree, as do solvers that reach the optimum.
    So an equal repeat weighs only as much as its cost is rare among the candidates on its instance.
    """

    def __init__(self) -> None:
        self.seed_matters = False
        self._first: dict[tuple[int, int], tuple[float, ...]] = {}
        self._losses: dict[int, Counter[float]] = defaultdict(Counter)
        self._count, self._luck = 0, 1.0

    @property
    def seed_is_ignored(self) -> bool:
        return not self.seed_matters and self._count >= _FEWEST_REPEATS and self._luck <= _MOST_LUCK

    def add(self, candidate: int, instance: int, loss: float, others: Sequence[float] = ()) -> None:
        """`others` are the losses in any further metrics, which must repeat too."""
        if self.seed_matters:
            return
        first, losses = self._first.get((candidate, instance)), self._losses[instance]
        if first is None:
            self._first[candidate, instance] = (loss, *others)
            losses[loss] += 1
        elif all(map(is_same, first, (loss, *others))):
            self._count += 1
            self._luck *= losses[first[0]] / losses.total()
        else:
            self.seed_matters = True


def is_same(a: float, b: float) -> bool:
    """Sums over threads may differ in their last digits."""
    return math.isclose(a, b, rel_tol=1e-13)
