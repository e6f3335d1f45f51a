"""The rank-sum test of Wilcoxon, and of Mann and Whitney (1947), for independent samples.

SciPy's exact form ignores ties, which runs that reach an optimum often have.
"""

from functools import lru_cache

import numpy as np

from stats._input import Floats
from stats._ranks import row_ranks
from stats._tails import studentized

# The p-value is exact while the smaller sample, and both together, are no larger than this.
_EXACT_SMALLER, _EXACT_TOGETHER = 10, 100


def mann_whitney_rows(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """For each row, z, which is positive where a is higher, and the two-sided p-value.

    >>> mann_whitney_rows(np.array([[1.0, 1, 1]]), np.array([[2.0, 2, 2]]))[1]
    array([0.1])
    """
    m, n = a.shape[1], b.shape[1]
    if m > n:
        z, p_values = mann_whitney_rows(b, a)
        return -z, p_values
    ranks = row_ranks(np.hstack([a, b]))
    centred = ranks - (m + n + 1) / 2
    excess = centred[:, :m].sum(axis=1)
    error = np.sqrt(np.square(centred).sum(axis=1) * m * n / ((m + n) * (m + n - 1)))
    p_values = studentized(np.maximum(np.abs(excess) - 0.5, 0), error, "two-sided")[1]
    if m <= _EXACT_SMALLER and m + n <= _EXACT_TOGETHER:
        doubled = (2 * ranks).astype(int).tolist()
        p_values = np.array([_exact_p(tuple(sorted(row)), m)[sum(row[:m])] for row in doubled])
    return studentized(excess, error, "two-sided")[0], p_values


@lru_cache(maxsize=1024)
def _exact_p(sizes: tuple[int, ...], m: int) -> Floats:
    """Twice the smaller tail at each sum of m of these whole numbers, drawn at random."""
    ways = np.zeros((m + 1, m * sizes[-1] + 1))
    ways[0, 0] = 1
    for size in sizes:
        ways[1:, size:] += ways[:-1, :-size].copy()
    tails = np.minimum(ways[m].cumsum(), ways[m][::-1].cumsum()[::-1])
    return np.minimum(2 * tails / ways[m].sum(), 1)
