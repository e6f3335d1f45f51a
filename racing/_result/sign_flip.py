"""The interval for a typical difference, from which the verdict's test follows."""

from functools import cache
from hashlib import shake_128

import numpy as np

import stats

FEWEST_TO_FLIP, _MOST_TO_FLIP = 8, 1_000
_SUBSET_BITS = 13


def typical_interval(differences: np.ndarray) -> tuple[float, float]:
    """The 95% interval for the centre of two or more differences.

    It inverts Fisher's sign-flip test, whose ends are quantiles of the means of subsets (Hartigan
    1969). That assumes symmetry but no normal law, and one large difference cannot hide the others.
    A handful of differences has too few subsets, and for thousands the t interval is the same.

    >>> typical_interval(np.array([1.0, 1, 1, 1, 1, 1, 1, 1, 1, 1000]))[0]
    1.0
    """
    count = len(differences)
    if not FEWEST_TO_FLIP <= count <= _MOST_TO_FLIP:
        return stats.paired_t(differences, np.zeros(count)).interval()
    subsets = _subsets(count)
    means = np.sort(subsets @ differences / subsets.sum(axis=1))
    outside = (len(means) + 1) // 40
    return float(means[outside - 1]), float(means[-outside])


@cache
def _subsets(count: int) -> np.ndarray:
    """A row for each, none empty. All if they are few, or else a sample that never changes."""
    if count <= _SUBSET_BITS:
        return (np.arange(1, 2**count)[:, None] >> np.arange(count) & 1).astype(np.uint8)
    noise = np.frombuffer(shake_128(b"subsets").digest(count * 2**_SUBSET_BITS // 8), np.uint8)
    rows = np.unpackbits(noise).reshape(-1, count)
    return rows[rows.any(axis=1)]
