"""A sparse regression of a response on the changes that a hybrid has, with a level for each block.

There is a term for each change, and for each pair of the largest. A term's prior is centred on the
hint of the search's model and has heavy tails, so most terms stay near zero and the data can
overrule any hint. It is fitted as a normal prior whose variance follows the term (Tipping 2001).
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from racing._ablation.hybrids import Hybrid
from racing._ablation.scores import centred, standardised
from racing._ablation.settings import SETTINGS

_REFITS = 12
_WHOLE_GAIN, _DOUBT_OF_THE_WHOLE = 2.0, 2.0
"""The prior of what the hints together are worth. Scores have a variance of about 1."""
_FIRST_NOISE, _LEAST_MISFIT = 0.5, 0.1


class Regression:
    """There is a hint for each unit, and a block and a response for each hybrid that was `tried`.

    `covariance` is that of the terms' weights, and `noise` is the variance of one score.
    """

    def __init__(
        self,
        units: Sequence[Hybrid],
        hints: np.ndarray,
        tried: Sequence[Hybrid],
        blocks: np.ndarray,
        responses: np.ndarray,
    ) -> None:
        self._units, self._hints = units, hints
        blocks = np.unique(blocks, return_inverse=True)[1]
        scores, self.scale = standardised(responses, blocks)
        self._pairs = np.empty((0, 2), dtype=int)
        self._fit(tried, blocks, scores)
        for _ in range(2):  # the pairs may show that other changes lead
            pairs = combinations(leaders_by(self.sizes), 2)
            self._pairs = np.array([*pairs], dtype=int).reshape(-1, 2)
            self._fit(tried, blocks, scores)

    def __call__(self, hybrids: Sequence[Hybrid]) -> np.ndarray:
        """How much lower each one's score is than the default's. Times `scale`, its response."""
        return self.terms(hybrids) @ self._weights

    @property
    def sizes(self) -> np.ndarray:
        """The expected square of what each unit does, alone and in pairs."""
        count, squares = len(self._units), self._weights**2 + np.diag(self.covariance)
        return squares[:count] + np.bincount(self._pairs.ravel(), squares[count:].repeat(2), count)

    def terms(self, hybrids: Sequence[Hybrid]) -> np.ndarray:
        rows = [list(map(hybrid.issuperset, self._units)) for hybrid in hybrids]
        has = np.array(rows, dtype=float).reshape(len(hybrids), len(self._units))
        return np.hstack([has, has[:, self._pairs].prod(axis=2)])

    def _fit(self, tried: Sequence[Hybrid], blocks: np.ndarray, scores: np.ndarray) -> None:
        """A weight is its hint times the whole gain, plus a correction. The whole comes last."""
        hints, doubts = self._prior()
        basis = np.c_[np.eye(len(hints)), hints]
        x, freedom = centred(self.terms(tried), blocks) @ basis, len(blocks) - len(set(blocks))
        gram, centre = x.T @ x, np.r_[np.zeros(len(hints)), _WHOLE_GAIN]
        variances, self.noise = (_WHOLE_GAIN**2 + _DOUBT_OF_THE_WHOLE**2) * doubts, _FIRST_NOISE
        for _ in range(_REFITS if freedom else 1):
            precisions = 1 / np.r_[variances, _DOUBT_OF_THE_WHOLE**2]
            covariance = np.linalg.inv(gram / self.noise + np.diag(precisions))
            fitted = covariance @ (precisions * centre - scores @ x / self.noise)
            sums = basis.sum(axis=0)
            whole = (sums @ fitted) ** 2 + sums @ covariance @ sums
            variances = (whole * doubts + (fitted**2 + np.diag(covariance))[:-1]) / 2
            spare = max(freedom - np.vdot(gram, covariance) / self.noise, 0)
            self.noise = (np.sum((scores + x @ fitted) ** 2) + _LEAST_MISFIT) / (spare + 1)
        self._weights, self.covariance = basis @ fitted, basis @ covariance @ basis.T

    def _prior(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance of each term, for a whole gain of 1."""
        least = SETTINGS.least_doubt**2 + (SETTINGS.doubt_of_few / len(self._units)) ** 2
        singles = least + (SETTINGS.doubt_of_hints * self._hints) ** 2
        pairs = np.full(len(self._pairs), SETTINGS.doubt_of_pairs**2)
        return np.r_[self._hints, np.zeros(len(pairs))], np.r_[singles, pairs]


def leaders_by(sizes: np.ndarray) -> list[int]:
    return np.argsort(-sizes, kind="stable")[: SETTINGS.leaders].tolist()
