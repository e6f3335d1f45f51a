"""The risk of a disaster: a time-out, a crash or a far worse run of a usually good config.

A smooth model hardly notices one disaster in thirty runs, but they decide a mean such as
PAR10. So their rate has a model of its own. They are too few to fit much, so it is a Bayesian
average over simple explanations: the rate is the same everywhere, it rises or falls with one
coordinate, or it jumps where one coordinate passes a threshold.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from racing._history.losses import LARGEST_LOSS
from racing._model.features import Encoding
from racing._model.protocol import Observations

_SLOPES = np.array([-8.0, -4.0, 4.0, 8.0])
"""Of the log rate, from one end of a range to the other."""
_THRESHOLDS = np.linspace(0.05, 0.95, 10)
_JUMP = 7.0
"""Of the log rate at a threshold, or from one choice to another."""
_CHANCE_OF_NO_CAUSE = 0.3
_PRIOR_DISASTERS, _PRIOR_RUNS = 0.3, 50
"""The gamma prior of the rate."""
_POOLING = 2.0
"""Runs are compared with those on their own instance, and with this many average ones."""
_MOST_EXPLANATIONS = 24
_PLAUSIBLE = 0.1
_NEGLIGIBLE = 0.1


class Disasters(NamedTuple):
    """For each evaluation its size, which is 0 unless it was a disaster, and whether it
    `could_be` one, which a run under a low cap could not. A size is a multiple of a usual loss."""

    sizes: np.ndarray
    could_be: np.ndarray


class _Explanations(NamedTuple):
    """Each is about one axis. A threshold of NaN stands for a steady slope."""

    axes: np.ndarray
    slopes: np.ndarray
    thresholds: np.ndarray

    def log_rates(self, coordinates: np.ndarray) -> np.ndarray:
        """A row for each config and a column for each explanation, up to a constant for each."""
        values = coordinates[:, self.axes]
        return self.slopes * np.where(np.isnan(self.thresholds), values, values > self.thresholds)

    def take(self, rows: np.ndarray) -> "_Explanations":
        return _Explanations(*(each[rows] for each in self))


@dataclass(frozen=True)
class Risk:
    """`disasters` has a row of a candidate and a block for each one, the largest first.

    A candidate `is_cleared` once it has done well on every instance on which there was one.
    """

    disasters: np.ndarray
    is_cleared: np.ndarray
    _encoding: Encoding
    _explanations: _Explanations
    _chances: np.ndarray
    _factors: np.ndarray
    _highest: np.ndarray
    _size: float

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """The logarithm of the factor by which disasters raise each config's mean."""
        return np.log1p(self._size * (self._rates(points) @ self._chances))

    def at_best(self, points: np.ndarray) -> np.ndarray:
        """The same, under the plausible explanation that is kindest to each config."""
        rates = self._rates(points)
        order = np.argsort(rates, axis=1, kind="stable")
        kindest = (np.cumsum(self._chances[order], axis=1) >= _PLAUSIBLE).argmax(axis=1)
        rows = np.arange(len(points))
        return np.log1p(self._size * rates[rows, order[rows, kindest]])

    def _rates(self, points: np.ndarray) -> np.ndarray:
        """No explanation puts a rate above the highest at which a disaster was seen."""
        logs = self._explanations.log_rates(self._encoding.coordinates(points))
        return np.minimum(np.exp(np.minimum(logs, self._highest)) * self._factors, 1)


def fit_risk(data: Observations, disasters: Disasters, relevance: np.ndarray) -> Risk | None:
    """A parameter is the more suspect, the greater its `relevance` for the usual score.

    An instance on which no run went well says nothing of the configs, and is left out. For the
    others, the likelihood is that of a Poisson regression conditional on each instance's count,
    since a few instances often have all the disasters. A small one counts as a fraction of one.
    """
    places = np.unique(data.instances, return_inverse=True)[1]
    went_well = (disasters.sizes == 0) & ~data.failed & (data.losses < data.caps)
    is_telling = np.bincount(places, went_well)[places] > 0
    sizes = disasters.sizes.clip(max=LARGEST_LOSS) * is_telling
    if not sizes @ sizes:  # also where they are too small to square
        return None
    size = float(sizes @ sizes / sizes.sum())
    counts, could_be = sizes / size, (disasters.could_be | (sizes > 0)) & is_telling
    encoding, who = Encoding(data.space), data.candidates
    explanations, priors = _explanations(encoding, relevance)
    logs = explanations.log_rates(encoding.coordinates(data.points))
    runs = np.zeros((places.max() + 1, len(logs)))
    np.add.at(runs, (places, who), could_be)
    rates, totals = np.exp(logs), np.bincount(places, counts)
    average = runs.sum(axis=0) @ rates / runs.sum()
    exposures = runs[totals > 0] @ rates + _POOLING * average
    evidence = np.bincount(who, counts, len(logs)) @ logs - totals[totals > 0] @ np.log(exposures)
    kept = np.argsort(-(evidence + np.log(priors)), kind="stable")[:_MOST_EXPLANATIONS]
    chances = special.softmax(evidence[kept] + np.log(priors[kept]))
    rate = (_PRIOR_DISASTERS + counts.sum()) / (_PRIOR_RUNS + runs.sum())
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(counts > _NEGLIGIBLE)]
    cells = np.c_[who, data.blocks][order]
    factors, highest = rate / average[kept], logs[who[order]].max(axis=0)[kept]
    passed = np.zeros(runs.shape, dtype=bool)
    passed[places[went_well], who[went_well]] = True
    is_cleared = passed[places[order]].all(axis=0) & ~np.isin(np.arange(len(logs)), who[order])
    return Risk(
        cells, is_cleared, encoding, explanations.take(kept), chances, factors, highest, size
    )


def _explanations(encoding: Encoding, relevance: np.ndarray) -> tuple[_Explanations, np.ndarray]:
    """All of them with their prior chances. The first is that there is no cause.

    One risky choice is likelier than that all choices but one are risky.
    """
    rows = [(0, 0.0, np.nan, _CHANCE_OF_NO_CAUSE)]
    widths = np.bincount(encoding.axes)[encoding.axes]
    shares = special.softmax(relevance / 2)[encoding.axes] / widths * (1 - _CHANCE_OF_NO_CAUSE)
    for axis, share in enumerate(shares):
        if axis < len(encoding.numbers):
            jumps = [(sign * _JUMP, each) for sign in (-1, 1) for each in _THRESHOLDS]
            rows += [(axis, slope, np.nan, share / 2 / len(_SLOPES)) for slope in _SLOPES]
            rows += [(axis, *jump, share / 2 / len(jumps)) for jump in jumps]
        else:
            for jump in (_JUMP, _JUMP / 3):
                rows += [
                    (axis, jump, 0.1, share / 2),
                    (axis, -jump, 0.1, share / widths[axis] ** 2),
                ]
    axes, slopes, thresholds, priors = np.array(rows).T
    return _Explanations(axes.astype(int), slopes, thresholds), priors
