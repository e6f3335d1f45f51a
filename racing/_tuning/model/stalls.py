"""Where runs now and then take far longer than usual.

A model of log time hardly notices that one run in thirty stalls, but such runs decide PAR10. So
their rate has a model of its own. Stalls are too few to fit much, so it is a Bayesian average over
simple explanations: the rate is the same everywhere, or it rises or falls with one coordinate.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

_SLOPES = np.array([-8.0, -4.0, 4.0, 8.0])
"""Of the log rate, from one end of a range to the other."""
_CHANCE_OF_NO_CAUSE = 0.3
_PRIOR_STALLS, _PRIOR_RUNS = 0.3, 50
"""The gamma prior of the rate, at the average config."""
_MOST_EXPLANATIONS = 24


@dataclass(frozen=True)
class StallRate:
    """A sum of terms, each `rates` times the exponential of `slopes` times one coordinate."""

    axes: np.ndarray
    centres: np.ndarray
    slopes: np.ndarray
    rates: np.ndarray

    def __call__(self, coordinates: np.ndarray) -> np.ndarray:
        rises = np.exp((coordinates[:, self.axes] - self.centres) * self.slopes)
        return np.minimum(rises @ self.rates, 1)


def fit_stall_rate(
    coordinates: np.ndarray, relevance: np.ndarray, runs: np.ndarray, stalls: np.ndarray
) -> StallRate | None:
    """A row for each config. `runs` counts those whose cap was high enough to show a stall.

    A coordinate is suspected in proportion to its `relevance` for the usual time.
    """
    if not stalls.any():
        return None
    axes = np.r_[0, np.repeat(np.arange(len(relevance)), len(_SLOPES))]
    slopes = np.r_[0, np.tile(_SLOPES, len(relevance))]
    shares = relevance[axes[1:]] / relevance[axes[1:]].sum()
    priors = np.r_[_CHANCE_OF_NO_CAUSE, (1 - _CHANCE_OF_NO_CAUSE) * shares]
    centres = np.average(coordinates, axis=0, weights=runs)[axes]
    logs = (coordinates[:, axes] - centres) * slopes
    count, exposures = _PRIOR_STALLS + stalls.sum(), _PRIOR_RUNS + runs @ np.exp(logs)
    evidence = np.log(priors) + stalls @ logs - count * np.log(exposures)
    kept = np.argsort(-evidence, kind="stable")[:_MOST_EXPLANATIONS]
    rates = special.softmax(evidence[kept]) * count / exposures[kept]
    return StallRate(axes[kept], centres[kept], slopes[kept], rates)
