"""From losses to one number for each candidate: score = candidate effect + block effect + noise.

The block effect is needed because later blocks see only good candidates.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from racing._search.protocol import Evidence
from racing._search.scores import robust_scores

# Before any config has been run twice, half the variance counts as noise, with this much weight.
_PRIOR_NOISE = 0.5
_PRIOR_WEIGHT = 3
_RIDGE = 1e-2


@dataclass(frozen=True)
class Effects:
    """Least-squares effects of about unit variance, and their errors. Less is better."""

    values: np.ndarray
    counts: np.ndarray
    noise: float
    """The variance of one score."""
    _shares: sparse.csr_array
    _block_covariance: np.ndarray
    _error_scale: np.ndarray

    @property
    def noise_share(self) -> float:
        seen = self.counts > 0
        signal = np.var(self.values[seen]) - np.mean(self.noise / self.counts[seen])
        return float(self.noise / (self.noise + max(signal, 0.1 * self.noise, 1e-9)))

    @property
    def variances(self) -> np.ndarray:
        """Of each effect's error, leaving the smaller error of the block effects aside."""
        return self.noise * self._error_scale**2 / np.maximum(self.counts, 1)

    def covariance(self, chosen: np.ndarray) -> np.ndarray:
        """Of the errors. Those who met the same blocks share the errors of their effects."""
        shares, scale = self._shares[chosen], self._error_scale[chosen]
        shared = shares @ (shares @ self._block_covariance).T
        return self.noise * np.outer(scale, scale) * (shared + np.diag(1 / self.counts[chosen]))


def estimate_effects(evidence: Evidence) -> Effects:
    blocks = np.unique(evidence.blocks, return_inverse=True)[1]
    design = _Design(evidence.candidates, blocks, len(evidence.points))
    scale = np.ones(len(design.counts))
    if evidence.by_mean:
        values, noise = _effects_on_the_mean(design, evidence.losses)
    else:
        values, noise = _effects_on_scores(design, evidence.losses)
    if evidence.block_limit:  # who has met every block has no sampling error left
        scale = np.sqrt(np.clip(1 - design.counts / evidence.block_limit, 1e-6, 1))
    return Effects(values, design.counts, noise, design.shares, design.block_covariance, scale)


def candidate_effects(candidates: np.ndarray, blocks: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The bare fit to any values. Candidates and blocks are numbered from 0, with none left out."""
    return _Design(candidates, blocks, candidates.max() + 1, ridge=1e-10).fit(values)[0]


class _Design:
    """Who met which block. It solves for the few blocks first, which is cheap for any history."""

    def __init__(
        self,
        candidates: np.ndarray,
        blocks: np.ndarray,
        candidate_count: int,
        ridge: float = _RIDGE,
    ) -> None:
        self.candidates, self.blocks = candidates, blocks
        self.counts = np.bincount(candidates, minlength=candidate_count)
        self.sizes = np.bincount(blocks)
        shape = (candidate_count, len(self.sizes))
        met = sparse.csr_array((np.ones(len(blocks)), (candidates, blocks)), shape)
        self.shares = sparse.csr_array((1 / self.counts[candidates], (candidates, blocks)), shape)
        precision = np.diag(self.sizes + ridge) - (met.T @ self.shares).toarray()
        # Only differences of block effects matter. The constant pins their sum.
        self.block_covariance = np.linalg.inv(precision + 1.0)

    def by_candidate(self, scores: np.ndarray) -> np.ndarray:
        return np.bincount(self.candidates, scores, len(self.counts)) / np.maximum(self.counts, 1)

    def fit(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The candidate effects and the residuals."""
        within = scores - self.by_candidate(scores)[self.candidates]
        adjusted = scores - (self.block_covariance @ np.bincount(self.blocks, within))[self.blocks]
        effects = self.by_candidate(adjusted)
        return effects, adjusted - effects[self.candidates]

    def noise(self, residuals: np.ndarray) -> float:
        freedom = max(len(residuals) - int(np.count_nonzero(self.counts)) - len(self.sizes) + 1, 0)
        return float(
            (residuals @ residuals + _PRIOR_WEIGHT * _PRIOR_NOISE) / (freedom + _PRIOR_WEIGHT)
        )


def _effects_on_scores(design: _Design, losses: np.ndarray) -> tuple[np.ndarray, float]:
    effects, residuals = design.fit(robust_scores(losses, design.blocks))
    return effects, design.noise(residuals)


def _effects_on_the_mean(design: _Design, losses: np.ndarray) -> tuple[np.ndarray, float]:
    """Effects on the loss itself. The worse half is compressed, which keeps the order."""
    effects, residuals = design.fit(losses / (np.abs(losses).max() or 1.0))
    seen = effects[design.counts > 0]
    middle = np.median(seen)
    better = (effects <= middle)[design.candidates]
    repeats = better.sum() - np.count_nonzero(seen <= middle)
    noise = residuals[better] @ residuals[better] / max(repeats, 1)
    unit = np.sqrt(np.mean((seen[seen <= middle] - middle) ** 2) + noise / 4) or 1.0
    offsets = (effects - middle) / unit
    compressed = np.where(offsets > 0, np.log1p(np.log1p(np.abs(offsets))), offsets)
    prior = _PRIOR_WEIGHT * _PRIOR_NOISE
    return compressed, float((noise / unit**2 * repeats + prior) / (repeats + _PRIOR_WEIGHT))
