"""The values of a parameter that failures go with."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from racing._result.explain.axes import Axis
from racing._result.explain.trials import Trials

_ALPHA = 0.01
_FEWEST_CONFIGS = 3
_CUTS = np.linspace(0.1, 0.9, 17)
_LEAST_SURPRISE = 8.0
"""As much as four standard deviations."""


@dataclass(frozen=True)
class Region:
    """The values of an axis at a `place`, or else from there up (`side` 1) or down (-1)."""

    axis: Axis
    place: float
    side: int = 0

    @property
    def members(self) -> np.ndarray:
        offsets = self.axis.places - self.place
        return self.side * offsets >= 0 if self.side else offsets == 0


def most_failing(trials: Trials, axis: Axis) -> Region | None:
    """The region whose share of failed runs stands out most, if any does clearly."""
    if not 0 < (rate := float(trials.failed.mean())) < 1:
        return None
    failures = np.bincount(trials.rows, trials.failed)

    def surprise(region: Region) -> float:
        """The log likelihood ratio for a higher rate of failures inside the region."""
        inside, runs = failures[region.members].sum(), trials.counts[region.members].sum()
        sizes = np.array([runs, len(trials.rows) - runs])
        failed = np.array([inside, failures.sum() - inside])
        parts = special.rel_entr([failed, sizes - failed], [sizes * rate, sizes * (1 - rate)])
        return parts.sum() if inside > runs * rate else 0.0

    regions = [Region(axis, place) for place in axis.grid.tolist()]
    if not axis.levels:
        regions = [Region(axis, place, side) for place in _CUTS.tolist() for side in (1, -1)]
    found = max(regions, key=surprise)
    return found if surprise(found) > _LEAST_SURPRISE else None


def always_failing(trials: Trials) -> Iterator[Region]:
    """Regions in which every run failed, beyond what chance and the earlier regions explain.

    Fisher's exact test compares a region's configs with the others that had been tried by then,
    since a search fails less as it goes on. A capped run neither failed nor worked.
    """
    has_worked = np.bincount(trials.rows, ~trials.failed & ~trials.is_capped) > 0
    is_open = has_worked | (np.bincount(trials.rows, trials.failed) > 0)
    if has_worked[is_open].all():
        return
    regions = [each for axis in trials.axes for each in _without_success(axis, has_worked, is_open)]
    tests = sum(len(axis.levels) or 2 for axis in trials.axes)

    def log_chance(region: Region) -> float:
        inside = np.flatnonzero(region.members & is_open)
        if (count := len(inside)) < _FEWEST_CONFIGS:
            return 0.0
        peers = (is_open & region.axis.is_active)[: inside[-1] + 1]
        sizes = np.array([np.sum(peers & ~has_worked[: len(peers)]), peers.sum()])
        failed, tried = special.gammaln(sizes + 1) - special.gammaln(sizes - count + 1)
        return failed - tried

    while regions and log_chance(found := min(regions, key=log_chance)) < np.log(_ALPHA / tests):
        yield found
        is_open &= ~found.members


def _without_success(axis: Axis, has_worked: np.ndarray, is_known: np.ndarray) -> Iterator[Region]:
    worked = axis.places[has_worked & axis.is_active]
    if axis.levels:
        yield from (Region(axis, each) for each in np.setdiff1d(axis.grid, worked).tolist())
        return
    for side in (1, -1) if len(worked) else ():
        places = side * axis.places[is_known]
        if len(beyond := places[places > (side * worked).max()]):
            yield Region(axis, side * beyond.min(), side)
