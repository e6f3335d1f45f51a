"""Losses as scores that can be added up across blocks, whatever their scale and outliers.

Ranks alone would do that, but they count a block on which all configs are nearly alike as much as
one on which the right config gains a lot. So half of a score is the normal score of the rank, and
half is the size of the difference, within bounds.
"""

import numpy as np
from scipy import special

_MOST_WEIGHT = 3.0
"""No block counts more than this many times a typical one, nor less than its inverse."""
_GOOD_KNEE, _BAD_KNEE = 4.0, 1.0
"""Beyond this many spreads from a block's median, a difference grows only as its logarithm."""


def robust_scores(losses: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Scores of about unit variance. `blocks` are numbered from 0, with none left out."""
    order = np.lexsort((losses, blocks))
    sizes = _bounded_sizes(losses[order], blocks[order])
    ranks = _normal_scores(losses[order], blocks[order])
    return ((sizes / (sizes.std() or 1) + ranks) / 2)[np.argsort(order)]


def rank_scores(losses: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """The half of `robust_scores` that comes from ranks."""
    order = np.lexsort((losses, blocks))
    return _normal_scores(losses[order], blocks[order])[np.argsort(order)]


def _normal_scores(losses: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Blom's (1958) scores of the ranks in each block. The input is sorted by block, then loss."""
    counts = np.bincount(blocks)
    ranks = np.arange(len(blocks)) - (np.cumsum(counts) - counts)[blocks] + 1
    scores = special.ndtri((ranks - 0.375) / (counts[blocks] + 0.25))
    ties = np.cumsum(np.r_[False, (blocks[1:] != blocks[:-1]) | (losses[1:] != losses[:-1])])
    return (np.bincount(ties, scores) / np.bincount(ties))[ties]


def _bounded_sizes(losses: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """How far each loss lies from its block's median. The input is sorted by block, then loss."""
    columns = np.split(losses, np.cumsum(np.bincount(blocks))[:-1])
    medians, spreads = np.array([_median_and_spread(each[np.isfinite(each)]) for each in columns]).T
    varied = spreads[blocks][spreads[blocks] > 0]
    typical = np.median(varied) if len(varied) else 1.0
    units = np.clip(typical, spreads / _MOST_WEIGHT, spreads * _MOST_WEIGHT)
    with np.errstate(over="ignore"):
        offsets = (losses - medians[blocks]) / np.where(units > 0, units, 1)[blocks]
    knees = np.where(offsets > 0, _BAD_KNEE, _GOOD_KNEE)
    return knees * np.clip(np.arcsinh(offsets / knees), -2, 3)


def _median_and_spread(ordered: np.ndarray) -> tuple[float, float]:
    """The spread is that of the better part, scaled to equal a normal's standard deviation."""
    if not len(ordered):
        return 0.0, 0.0
    places = np.array([0.1, 0.5, 0.7]) * (len(ordered) - 1)
    low, median, high = np.interp(places, np.arange(len(ordered)), ordered)
    return median, (high - low) / 1.8 or np.abs(ordered - median).mean()
