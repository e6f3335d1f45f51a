"""Losses as scores that can be added up across blocks, whatever their scale and outliers.

Each loss is measured from its block's level, in units of its block's spread. Both come from few
evaluations, so they are drawn towards those of all blocks, as far as the blocks seem alike.
Outliers are compressed, but only gently. Ranks would go further, and then the large differences of
the start would no longer show which parameters matter.
"""

import numpy as np

from racing._history.losses import LARGEST_LOSS

_WEIGHT_EXPONENT, _MOST_WEIGHT = 0.3, 2.0
"""A block with a wide spread adds more to the mean cost, so it counts more, up to this factor."""
_KNEE, _FARTHEST = 4.0, 60.0
"""Beyond the first many spreads from a block's level, an offset grows only as its logarithm."""
_KEPT = 0.97
"""Worse offsets, and failures, count as this quantile."""
_LEVEL_ERROR, _LOG_SPREAD_ERROR = 2.5, 1.5
"""About the variance of each estimate, times the evaluations behind it."""
_MOST_SHIFT = 1.5


def robust_scores(losses: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Scores of about unit variance. `blocks` are numbered from 0, with none left out."""
    offsets = _offsets(losses, blocks)
    finite = offsets[np.isfinite(offsets)]
    worst = np.quantile(finite, _KEPT) if len(finite) else 0.0
    # Where nearly all losses are equal, the few others are no outliers but all there is to learn.
    bounded = offsets.clip(-_FARTHEST, min(max(worst, 1), _FARTHEST))
    scores = np.arcsinh(bounded / _KNEE)
    return (scores - scores.mean()) / (scores.std() or 1)


def _offsets(losses: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """A failure stays infinite."""
    finite = np.isfinite(losses)
    sizes = np.sort(np.abs(losses[finite & (losses != 0)]))
    with np.errstate(over="ignore"):
        scaled = losses / (sizes[len(sizes) // 10] if len(sizes) else 1.0)
    losses = np.where(finite, scaled.clip(-LARGEST_LOSS, LARGEST_LOSS), losses)
    counts = np.bincount(blocks[finite], minlength=blocks.max() + 1)
    ordered = losses[finite][np.lexsort((losses[finite], blocks[finite]))]
    columns = np.split(ordered, np.cumsum(counts)[:-1])
    levels, spreads = np.array([_level_and_spread(each) for each in columns]).T
    varied, seen = spreads > 1 / LARGEST_LOSS, counts > 0
    if not varied.any():
        return losses - levels[blocks]
    logs, usual = _pooled(
        np.log(spreads[varied]), _LOG_SPREAD_ERROR / counts[varied], counts[varied]
    )
    spreads[varied], spreads[~varied] = np.exp(logs), np.exp(usual)
    errors = _LEVEL_ERROR * spreads[seen] ** 2 / counts[seen] * varied[seen]
    levels[seen] = _pooled(levels[seen], errors, counts[seen])[0]
    weights = ((spreads / np.exp(usual)) ** _WEIGHT_EXPONENT).clip(1 / _MOST_WEIGHT, _MOST_WEIGHT)
    return (losses - levels[blocks]) * (weights / spreads)[blocks]


def _level_and_spread(ordered: np.ndarray) -> tuple[float, float]:
    """Both are of the better part, where the search looks. The spread is scaled to a normal's."""
    if not len(ordered):
        return 0.0, 0.0
    places = np.array([0.1, 0.3, 0.7]) * (len(ordered) - 1)
    low, level, high = np.interp(places, np.arange(len(ordered)), ordered)
    return level, (high - low) / 1.8 or np.abs(ordered - level).mean()


def _pooled(values: np.ndarray, errors: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, float]:
    """Estimates with these error variances, shrunk towards their mean, and that mean.

    None moves by more than `_MOST_SHIFT` standard errors (Efron and Morris 1972), which protects a
    block that is unlike the rest.
    """
    mean = float(np.average(values, weights=counts))
    real = max(np.average((values - mean) ** 2 - errors, weights=counts), 1e-300)
    reach = _MOST_SHIFT * np.sqrt(errors)
    return values + ((mean - values) * (errors / (real + errors))).clip(-reach, reach), mean
