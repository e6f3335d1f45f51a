"""The losses of hybrids as scores that a linear regression can add up across blocks."""

import numpy as np

from racing._history.losses import LossTable

_LOG_SPREAD_ERROR = 0.7
"""About the variance of a block's log spread by chance alone, times its degrees of freedom."""
_LEAST_SPREAD = 1e-14


def scores_of(losses: np.ndarray, blocks: np.ndarray, sign: int) -> tuple[np.ndarray, float]:
    """Each loss less its block's mean, at unit variance. `blocks` count from 0, without a gap.

    Positive costs are taken as logarithms, since speed-ups multiply. The second value is then the
    logarithm that a score of 1 stands for, and otherwise 0. A failure is the worst of its block.
    """
    finite, nothing = np.isfinite(losses), (np.zeros(len(losses)), 0.0)
    if not finite.any():
        return nothing
    is_positive = bool((sign * losses[finite] > 0).all())
    if is_positive:
        losses = losses.copy()
        losses[finite] = sign * np.log(sign * losses[finite])
    else:
        losses = losses / (np.abs(losses[finite]).max() or 1)
    table = LossTable()
    for row, (block, loss) in enumerate(zip(blocks.tolist(), losses.tolist(), strict=True)):
        table.add(row, block, loss)
    offsets = centred(table.with_stand_ins(losses, blocks)[:, None], blocks)[:, 0]
    freedoms = np.maximum(np.bincount(blocks) - 1, 1)
    spreads = np.sqrt(np.bincount(blocks, offsets**2) / freedoms)
    if spreads.max() <= _LEAST_SPREAD:
        return nothing
    offsets /= _scales(spreads, freedoms)[blocks]
    unit = float(np.sqrt(np.sum(offsets**2) / freedoms.sum()))
    return offsets / unit, unit * is_positive


def centred(rows: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Each row less the mean of its block's rows."""
    counts = np.bincount(blocks)
    sums = np.zeros((len(counts), rows.shape[1]))
    np.add.at(sums, blocks, rows)
    return rows - (sums / counts[:, None])[blocks]


def _scales(spreads: np.ndarray, freedoms: np.ndarray) -> np.ndarray:
    """The blocks' spreads over the usual one, as far as they differ by more than chance."""
    varied = spreads > _LEAST_SPREAD
    logs, chance = np.log(spreads[varied]), np.mean(_LOG_SPREAD_ERROR / freedoms)
    scales = np.ones(len(spreads))
    scales[varied] = np.exp((logs - logs.mean()) * (1 - chance / max(logs.var(), chance)))
    return scales
