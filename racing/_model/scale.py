"""One metric's losses as scores that do not depend on the scale of an instance, or on the unit.

A loss is bent to its logarithm if it has one, and then measured from its block's level in units of
its block's spread. Unlike ranks, this keeps the distances along a front.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from racing._history.losses import LARGEST_LOSS

_FARTHEST = 8.0
"""A score counts as no more than this many deviations from the mean."""
_LARGEST_EXPONENT = 700
_MOST_WEIGHT = 2.0
"""A block with a wide spread adds more to a mean, so it counts more, up to this factor."""


class Curve(NamedTuple):
    """`sign` is that of all losses, or 0 if they are taken as they are.

    A difference of 1 in scores is one of `unit` in bent losses, and about this `share` of a loss.
    """

    sign: int
    unit: float = 1.0
    share: float = 1.0

    def bend(self, losses: np.ndarray) -> np.ndarray:
        return self.sign * np.log(self.sign * losses) if self.sign else losses

    def unbend(self, values: np.ndarray) -> np.ndarray:
        if not self.sign:
            return values
        return self.sign * np.exp(
            np.clip(self.sign * values, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        )


@dataclass(frozen=True)
class BlockScale:
    """On block b, a score s stands for the bent loss `levels[b] + spreads[b] * s`."""

    curve: Curve
    levels: np.ndarray
    spreads: np.ndarray
    scores: np.ndarray
    """Of the evaluations, with about unit variance. A failure is worse than any other."""
    noise: float = 0.0
    """The variance of one score about its config's mean."""

    def losses_at(self, scores: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        """The mean loss for a score on a block."""
        spreads = self.spreads[blocks]
        skew = self.curve.sign * spreads**2 * self.noise / 2
        return self.curve.unbend(self.levels[blocks] + spreads * scores + skew)


def scale_of(
    losses: np.ndarray,
    blocks: np.ndarray,
    is_linear: bool,
    knee: float,
    expected: np.ndarray | None = None,
) -> BlockScale:
    """`blocks` are numbered from 0, with none left out. `is_linear` keeps every block's own scale.
    Without it, a loss that is `knee` median deviations worse than its block's is an outlier.

    `expected` has the score that each evaluation's config usually gets. Without it, the configs on
    every block are taken to be alike.
    """
    worked, size = np.isfinite(losses), blocks.max() + 1
    if not worked.any():
        return BlockScale(Curve(0), np.zeros(size), np.ones(size), np.zeros(len(losses)))
    known, at = losses[worked], blocks[worked]
    curve = Curve(0 if is_linear else int(known.min() > 0) - int(known.max() < 0))
    values = curve.bend(known).clip(-LARGEST_LOSS, LARGEST_LOSS)
    values = values if is_linear else _tamed(values, at, knee)
    usual = np.zeros(len(values)) if expected is None else expected[worked]
    spreads = _spreads(values, usual, at, size, are_alike=is_linear)
    levels = _block_means(values - spreads[at] * usual, at, size)
    scores = (values - levels[at]) / spreads[at]
    middle, unit = scores.mean(), scores.std() or 1.0
    own = ((scores - middle) / unit).clip(-_FARTHEST, _FARTHEST)
    everyone = np.full(len(losses), max(own.max(), 1.0) + 0.5)
    everyone[worked] = own
    step = float(np.mean(spreads) * unit)
    curve = Curve(curve.sign, step, step if curve.sign else step / (np.abs(values).mean() or step))
    return BlockScale(curve, levels + spreads * middle, spreads * unit, everyone)


def _tamed(values: np.ndarray, blocks: np.ndarray, knee: float) -> np.ndarray:
    """Outliers keep their order, but a solver's 1e9 for "no solution" no longer sets the unit."""
    size = blocks.max() + 1
    middles = group_medians(values, blocks, size)[blocks]
    offsets = values - middles
    usual = np.median(np.abs(offsets))
    if not usual > 1 / LARGEST_LOSS:
        return values
    knees = knee * np.maximum(usual, group_medians(np.abs(offsets), blocks, size)[blocks])
    beyond = np.log1p(np.log((offsets / knees).clip(1)))
    return np.where(offsets > knees, middles + knees * (1 + beyond), values)


def group_medians(values: np.ndarray, groups: np.ndarray, size: int) -> np.ndarray:
    """Of the groups from 0 to `size`. It is NaN for an empty one."""
    ordered = np.r_[values[np.lexsort((values, groups))], np.nan]
    counts = np.bincount(groups, minlength=size)
    starts = np.cumsum(counts) - counts
    middles = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
    return np.where(counts, middles, np.nan)


def _block_means(values: np.ndarray, blocks: np.ndarray, size: int) -> np.ndarray:
    counts = np.bincount(blocks, minlength=size)
    return np.where(counts, np.bincount(blocks, values, size) / counts.clip(1), values.mean())


def _spreads(
    values: np.ndarray, usual: np.ndarray, blocks: np.ndarray, size: int, are_alike: bool
) -> np.ndarray:
    """How much each block stretches the usual scores, drawn together as far as they seem alike."""
    own, usual = (each - _block_means(each, blocks, size)[blocks] for each in (values, usual))
    freedom = np.bincount(blocks, minlength=size) - 1
    squares = np.bincount(blocks, own**2, size)
    varied = squares > 1e-24 * np.bincount(blocks, values**2, size) + 1 / LARGEST_LOSS
    if not varied.any():
        return np.ones(size)
    standard = own / np.sqrt(np.where(varied, squares / freedom.clip(1), np.inf))[blocks]
    variance = usual @ usual / freedom.clip(0).sum()
    fit = (standard @ usual) ** 2 / ((standard @ standard) * (usual @ usual) or 1.0)
    unexplained = np.clip(1 - fit, 0.02, 1.0)
    noise = variance * unexplained / (1 - unexplained) if unexplained < 0.98 else 1.0
    wanted = np.bincount(blocks, usual**2, size) + freedom * noise
    if are_alike:
        return np.full(size, np.sqrt(squares.sum() / wanted[freedom > 0].sum()))
    logs, weights = np.log(squares[varied] / wanted[varied]) / 2, freedom[varied]
    errors, mean = 1.5 * unexplained / weights, np.average(logs, weights=weights)
    real = max(np.average((logs - mean) ** 2 - errors, weights=weights), 0.0)
    spreads = np.full(size, np.exp(mean))
    offsets, free = (logs - mean) * real / (real + errors), np.log(_MOST_WEIGHT)
    spreads[varied] = np.exp(mean + offsets - offsets.clip(-free, free))
    return spreads
