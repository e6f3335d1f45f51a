"""From losses to one number for each candidate: score = candidate effect + block offset + noise.

The offsets are needed because blocks differ in level, and later ones see only good candidates. With
the covariance of their errors, the effects say all that the single evaluations say of the configs.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

USUAL_NOISE = 0.3
"""The variance of one score until repeats tell it."""
_PRIOR_WEIGHT = 3


@dataclass(frozen=True)
class Errors:
    """How the effects of some candidates err, in parts that a model weighs.

    `offsets` is the covariance that comes from the blocks' offsets. `noise` is each effect's
    variance if one score's is 1. `overlap` tells how far two candidates met the same blocks.
    `cheapness` is how many times ten their instances were cheaper than the dear ones.
    """

    offsets: np.ndarray
    noise: np.ndarray
    overlap: np.ndarray
    cheapness: np.ndarray


@dataclass(frozen=True)
class Effects:
    """Least-squares effects of about unit variance. Less is better."""

    values: np.ndarray
    scores: np.ndarray
    """Of the single evaluations."""
    _design: "Design"
    _squares: float
    _freedom: int
    _block_limit: int | None
    _cheapness: np.ndarray | None = None
    usual_noise: float = USUAL_NOISE
    """The variance of one score that the design's ridge was chosen for."""

    @classmethod
    def of(
        cls,
        design: "Design",
        scores: np.ndarray,
        block_limit: int | None,
        cheapness: np.ndarray | None = None,
    ) -> Self:
        values, residuals = design.fit(scores)
        squares = float(residuals @ residuals)
        return cls(values, scores, design, squares, design.freedom, block_limit, cheapness)

    @property
    def counts(self) -> np.ndarray:
        return self._design.counts

    @property
    def _covered(self) -> float:
        """Who has met all the blocks that there are has no sampling error left."""
        return 1 / self._block_limit if self._block_limit else 0.0

    @property
    def residual_variance(self) -> float:
        return (self._squares + _PRIOR_WEIGHT * USUAL_NOISE) / (self._freedom + _PRIOR_WEIGHT)

    @property
    def noise_weights(self) -> np.ndarray:
        return np.maximum(1 / np.maximum(self.counts, 1) - self._covered, 1e-6)

    def errors(self, chosen: np.ndarray) -> Errors:
        shares = self._design.shares[chosen]
        offsets = shares @ (shares @ self._design.block_covariance).T * self.usual_noise
        overlap = shares @ shares.toarray().T - self._covered
        cheapness = np.zeros(len(chosen)) if self._cheapness is None else shares @ self._cheapness
        return Errors(offsets, self.noise_weights[chosen], overlap, cheapness)


class Design:
    """Who met which block. It solves for the few blocks first, which is cheap for any history."""

    def __init__(
        self,
        candidates: np.ndarray,
        blocks: np.ndarray,
        candidate_count: int,
        ridge: float | np.ndarray,
    ) -> None:
        self.candidates, self.blocks = candidates, blocks
        self.counts = np.bincount(candidates, minlength=candidate_count)
        sizes = np.bincount(blocks)
        shape = (candidate_count, len(sizes))
        met = sparse.csr_array((np.ones(len(blocks)), (candidates, blocks)), shape)
        self.shares = sparse.csr_array((1 / self.counts[candidates], (candidates, blocks)), shape)
        contrasts = np.diag(sizes) - (met.T @ self.shares).toarray()
        # Only differences of offsets matter. The constant pins their sum.
        self.block_covariance = np.linalg.inv(contrasts + ridge * np.eye(len(sizes)) + 1.0)
        absorbed = np.sum(self.block_covariance * contrasts)
        self.freedom = max(round(len(blocks) - np.count_nonzero(self.counts) - absorbed), 0)

    def by_candidate(self, scores: np.ndarray) -> np.ndarray:
        return np.bincount(self.candidates, scores, len(self.counts)) / np.maximum(self.counts, 1)

    def fit(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The candidate effects and the residuals."""
        within = scores - self.by_candidate(scores)[self.candidates]
        adjusted = scores - (self.block_covariance @ np.bincount(self.blocks, within))[self.blocks]
        effects = self.by_candidate(adjusted)
        return effects, adjusted - effects[self.candidates]


def effects_on_the_mean(
    design: Design, losses: np.ndarray, block_limit: int | None
) -> tuple[Effects, float]:
    """Effects on the loss itself, and their unit. The worse half is compressed, in the same order.

    The sum of squares and its degrees of freedom come from the better half.
    """
    largest = float(np.abs(losses).max()) or 1.0
    scaled = losses / largest
    medians = [np.median(scaled[design.blocks == each]) for each in range(design.blocks.max() + 1)]
    effects, residuals = design.fit(scaled - np.array(medians)[design.blocks])
    seen = effects[design.counts > 0]
    middle = np.median(seen)
    better = (effects <= middle)[design.candidates]
    repeats = int(better.sum() - np.count_nonzero(seen <= middle))
    squares = residuals[better] @ residuals[better]
    spread = np.mean((seen[seen <= middle] - middle) ** 2)
    unit = max(np.sqrt(spread + squares / max(repeats, 1) / 4), 1e-150)
    offsets = (effects - middle) / unit
    compressed = np.where(offsets > 0, np.log1p(np.log1p(np.abs(offsets))), offsets)
    noise = float(squares / unit**2)
    return Effects(compressed, losses, design, noise, repeats, block_limit), float(unit) * largest
