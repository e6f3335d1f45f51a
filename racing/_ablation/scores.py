"""The losses of hybrids as scores that a linear regression can add up across blocks.

Blocks count from 0 here, without a gap.
"""

import numpy as np

_LOG_SPREAD_ERROR = 0.7
"""About the variance of a block's log spread by chance alone, times its degrees of freedom."""
_LEAST_SPREAD = 1e-14
_GAP = 3.0
"""A run has collapsed if it is so many times further behind its block's best than the others."""
_LEAST_SEVERITY, _MOST_SEVERITY = 2.0, 12.0
"""As multiples of how far the other runs fall behind. The first stands in for a failure without a
price. Beyond the second, the least error in the chance of a collapse would outweigh all else."""
_LARGEST = 1e100


def transformed(losses: np.ndarray, sign: int) -> tuple[np.ndarray, bool]:
    """Logarithms if all costs are positive, since speed-ups multiply, and whether they are.

    Otherwise the losses are only scaled. An infinitely good one counts as the best.
    """
    finite = np.isfinite(losses)
    values = np.maximum(losses, losses[finite].min(initial=np.inf))
    known = np.isfinite(values)
    if is_log := bool((sign * values[known] > 0).all()):
        values[known] = sign * np.log(sign * values[known])
    else:
        sizes = np.sort(np.abs(values[finite & (values != 0)]))
        unit = float(sizes[len(sizes) // 4]) if len(sizes) else 1.0
        values[known] = values[known].clip(-_LARGEST * unit, _LARGEST * unit) / unit
    return values, is_log


def collapses(
    values: np.ndarray, blocks: np.ndarray, is_default: np.ndarray
) -> tuple[np.ndarray, float]:
    """Which runs failed, or lie beyond a wide gap on the far side of the default, and how far."""
    failed = np.isinf(values)
    bests = np.full(len(values), np.inf)
    np.minimum.at(bests, blocks, values)
    behind = np.full(len(values), np.inf)
    behind[~failed] = values[~failed] - bests[blocks[~failed]]
    of_default = behind[is_default & ~failed]
    start = np.quantile(of_default, 0.75, method="lower") if len(of_default) else np.inf
    upper = np.sort(behind[~failed & (behind >= max(start, _LEAST_SPREAD))])
    gaps = np.flatnonzero(upper[1:] > _GAP * upper[:-1])
    collapsed = behind >= (upper[gaps[0] + 1] if len(gaps) else np.inf)
    if not collapsed.any():
        return collapsed, 0.0
    usual = behind[~collapsed]
    farthest = usual.max(initial=0) or 1
    behind[failed] = _LEAST_SEVERITY * farthest
    severity = behind[collapsed].mean() - np.median(np.r_[usual, 0])
    return collapsed, float(min(severity, _MOST_SEVERITY * farthest))


def standardised(values: np.ndarray, blocks: np.ndarray) -> tuple[np.ndarray, float]:
    """Each value less its block's mean, at unit variance, and the value that 1 stands for."""
    offsets = centred(values[:, None], blocks)[:, 0]
    freedoms = np.bincount(blocks) - 1
    spreads = np.sqrt(np.bincount(blocks, offsets**2) / np.maximum(freedoms, 1))
    varied = spreads > _LEAST_SPREAD
    if not varied.any():
        return np.zeros(len(values)), 0.0
    # Blocks are brought to one spread only as far as they differ by more than chance.
    logs, chance = np.log(spreads[varied]), np.mean(_LOG_SPREAD_ERROR / freedoms[varied])
    scales = np.ones(len(spreads))
    scales[varied] = np.exp((logs - logs.mean()) * (1 - chance / max(logs.var(), chance)))
    offsets /= scales[blocks]
    scale = float(np.sqrt(np.sum(offsets**2) / freedoms.sum()))
    return offsets / scale, scale


def centred(rows: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Each row less the mean of its block's rows."""
    counts = np.bincount(blocks)
    sums = np.zeros((len(counts), rows.shape[1]))
    np.add.at(sums, blocks, rows)
    return rows - (sums / counts[:, None])[blocks]
