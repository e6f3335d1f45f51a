"""A test of two independent samples that holds its level when their spreads and sizes differ.

The hypothesis is that a run of one is as likely to be above a run of the other as below it. No
single test holds for small samples, so the p-value is the largest of several:

- Mann and Whitney's is exact for equal distributions, with any ties, but not for unequal spreads.
- Brunner and Munzel's (2000) allows unequal spreads, but is liberal with few runs or many ties.
- A few noisy runs often fall on one side of a steady rival, which ranks cannot tell from a clear
  lead. So a small sample must also pass the sign test of that worst case, or else Welch's t-test,
  which sees the spread in the scores.
"""

import numpy as np
from scipy import special

from stats._input import Floats
from stats._mann_whitney import mann_whitney_rows
from stats._ranks import row_ranks
from stats._tails import binary_scale, ratio

# From this many runs in each sample, Brunner and Munzel's t approximation can be trusted.
_LARGE_SAMPLE = 30


def unpaired_rows(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """For each row, z, which is positive where a is higher, and the two-sided p-value.

    >>> noisy_and_clear = np.array([[10.5, 11, 13, 19], [12, 12.1, 12.2, 12.3]])
    >>> steady = np.tile(np.linspace(9.9, 10.1, 20), (2, 1))
    >>> unpaired_rows(noisy_and_clear, steady)[1].round(4).tolist()
    [0.125, 0.0002]
    """
    z, p_values = mann_whitney_rows(a, b)
    m, n = a.shape[1], b.shape[1]
    fewest = min(m, n)
    if fewest == 1:
        return z, np.ones(len(a))
    ranks = row_ranks(np.hstack([a, b]))
    # A run's placement is the share of the other sample that lies below it.
    of_a, of_b = (ranks[:, :m] - row_ranks(a)) / n, (ranks[:, m:] - row_ranks(b)) / m
    lead = of_a.mean(axis=1) - 0.5
    p_values = np.maximum(p_values, _satterthwaite(lead, of_a, of_b))
    if fewest < _LARGE_SAMPLE:
        wins = fewest * (0.5 + np.abs(lead))
        sign_test = 2 * special.betainc(wins, fewest - wins + 1, 0.5)
        p_values = np.maximum(p_values, np.minimum(sign_test, _welch(a, b)))
    return z, p_values


def _welch(a: Floats, b: Floats) -> Floats:
    """The finite scores are scaled to lie within 2 of zero, and an infinite one counts as 4."""
    both = np.hstack([a, b])
    finite = np.ma.masked_invalid(both)
    both = both - (finite.min(axis=1) / 2 + finite.max(axis=1) / 2).filled(0)[:, None]
    scale = binary_scale(np.where(finite.mask, 0, both), axis=1)[:, None]
    a, b = np.hsplit((both / scale).clip(-4, 4), [a.shape[1]])
    return _satterthwaite(a.mean(axis=1) - b.mean(axis=1), a, b)


def _satterthwaite(effect: Floats, a: Floats, b: Floats) -> Floats:
    """The p-value of an effect whose variance is that of the mean of a plus that of b."""
    sizes = np.array([[a.shape[1]], [b.shape[1]]])
    variances = np.array([a.var(axis=1, ddof=1), b.var(axis=1, ddof=1)]) / sizes
    total = variances.sum(axis=0)
    df = 1 / (np.square(ratio(variances, total)) / (sizes - 1)).sum(axis=0).clip(
        min=1 / sizes.sum()
    )
    return 2 * special.stdtr(df, -np.abs(ratio(effect, np.sqrt(total))))
