"""The chances of better, equivalent and worse for two samples that do not pair up.

It is the Bayesian bootstrap (Rubin 1981) of the Mann-Whitney statistic, with a margin.
"""

import numpy as np

from stats._input import Floats

_MOST_NUMBERS = 2_000_000
"""Draws are made in batches of at most so many weights."""


def shares_of_pairings(a: Floats, b: Floats, margin: float, draws: int) -> Floats:
    """A row for each posterior draw, with the shares of all pairings in which a is lower than b by
    more than the margin, within it, and higher. Pairings of two failures are left out."""
    rng, a, b = np.random.default_rng(0), np.sort(a), np.sort(b)
    below, not_above = b.searchsorted(a - margin, "left"), b.searchsorted(a + margin, "right")
    close_until = np.where(np.isposinf(a), below, not_above)
    size, batches = max(_MOST_NUMBERS // (len(a) + len(b)), 1), []
    for start in range(0, draws, size):
        own, other = (rng.exponential(size=(min(size, draws - start), len(x))) for x in (a, b))
        sums = np.c_[np.zeros(len(other)), other.cumsum(axis=1)]
        lower, higher = sums[:, -1:] - sums[:, not_above], sums[:, below]
        parts = (lower, sums[:, close_until] - higher, higher)
        batches.append(np.column_stack([(own * part).sum(axis=1) for part in parts]))
    masses = np.vstack(batches)
    with np.errstate(invalid="ignore"):
        return masses / masses.sum(axis=1, keepdims=True)
