"""Demšar's measures of how well repeated experiments agree."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from stats._input import (
    as_p_values,
    check_between,
)


@dataclass(frozen=True)
class Replicability:
    """R(e), the share of pairs of experiments that decide alike, and R(p) = 1 - 2 var(p)."""

    of_decisions: float
    of_p_values: float


def replicability(p_values: ArrayLike, *, alpha: float = 0.05) -> Replicability:
    """How well repeated experiments agree, given one p-value from each. 1 is perfectly.

    Both measures can fall a little below 1/2 in a finite sample. Source: Demšar (2006), 4.1.2.

    >>> replicability([0.01, 0.02, 0.03, 0.4]).of_decisions
    0.5
    """
    check_between("alpha", alpha)
    p = as_p_values(p_values, min_size=2)
    rejected = int((p <= alpha).sum())
    alike = math.comb(rejected, 2) + math.comb(len(p) - rejected, 2)
    return Replicability(alike / math.comb(len(p), 2), 1 - 2 * float(p.var(ddof=1)))
