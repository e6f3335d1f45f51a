"""A metric's mean over the instances, and the chance that it is within a bound."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from racing._space.bounds import Bound

CONFIDENCE = 0.95
"""A config is safe if it meets the constraints with this chance. We promise only 90%, since the
best of those that pass is often one that was lucky."""
_TINY = 1e-300


class Means(NamedTuple):
    """Estimates, their standard errors, and the degrees of freedom of those."""

    values: np.ndarray
    errors: np.ndarray
    freedom: float
    is_positive: bool
    """Whether every loss is."""
    is_constant: np.ndarray
    """Whether all losses were equal. With a limit like `errors <= 0`, nothing more can be shown."""

    def slack(self, bound: Bound) -> np.ndarray:
        """By how many standard errors each mean loss is within the bound.

        A positive metric may have a long upper tail, so it is measured by logarithms.
        """
        limit, values, errors = bound.sign * bound.limit, self.values, self.errors.clip(_TINY)
        with np.errstate(over="ignore"):
            slack = (limit - values) / errors
            if self.is_positive and limit > 0:
                slack = (math.log(limit) - np.log(values.clip(_TINY))) * (values / errors)
            is_at_limit = np.isclose(values, limit, rtol=1e-12, atol=0)
        holds = np.where(is_at_limit, not bound.is_strict, values < limit)
        is_exact = (self.errors <= 1e-12 * np.abs(values)) | (is_at_limit & self.is_constant)
        return np.where(is_exact, np.where(holds, np.inf, -np.inf), slack)

    def chances(self, bound: Bound) -> np.ndarray:
        return special.stdtr(self.freedom, self.slack(bound))

    def excess(self, bound: Bound) -> np.ndarray:
        """How far each is beyond the bound, as a share of it or of the usual distance."""
        beyond = self.values / 4 - bound.sign * bound.limit / 4  # which cannot overflow
        with np.errstate(over="ignore"):
            share = beyond / (abs(bound.limit) / 4 or np.median(np.abs(beyond)) or 1.0)
        return np.where(self.slack(bound) < 0, share.clip(_TINY, 1 / _TINY), 0.0)


def means_of(
    losses: np.ndarray,
    instances: np.ndarray,
    population: int | None,
    *,
    is_repeatable: bool = False,
    event: float = 0.0,
) -> Means:
    """Of each column, whose rows are runs on the `instances`. Every instance weighs the same.

    The mean is over a `population` of so many instances, or None if they are a sample of more.
    The error is that of two-stage sampling (Cochran 1977, theorem 10.2). If the target
    `is_repeatable`, no seed adds to it. A single run is taken to be wrong by its own size.
    Ten runs without an `event` do not rule it out, hence Agresti and Coull's (1998) variance.
    """
    units = np.ldexp(0.5, np.frexp(np.abs(losses).max(axis=0).clip(event))[1])  # against overflow
    losses = losses / units
    at = np.unique(instances, return_inverse=True)[1]
    counts = np.bincount(at)
    size, sums = len(counts), np.zeros((len(counts), losses.shape[1]))
    np.add.at(sums, at, losses - losses[0])  # equal losses must give exactly that mean
    groups = sums / counts[:, None]
    values, repeats = losses[0] + groups.mean(axis=0), len(losses) - size
    within = ((losses - losses[0] - groups[at]) ** 2).sum(axis=0) / max(repeats, 1)
    between = groups.var(axis=0, ddof=1) if size > 1 else values**2
    covered = size / population if population and (repeats > 1 or is_repeatable) else 0.0
    variances = ((1 - covered) * between + covered * within * np.mean(1 / counts)) / size
    if event and not (is_repeatable and covered == 1):
        shares = (np.count_nonzero(losses, axis=0) + 2) / (len(losses) + 4)
        least = (event / units) ** 2 * shares * (1 - shares) / (len(losses) + 4)
        variances = np.maximum(variances, least)
    freedom = max(repeats if covered == 1 else size - 1, 1)
    is_constant = ~(losses != losses[0]).any(axis=0)
    errors = np.sqrt(variances).clip(max=1.9) * units
    return Means(values * units, errors, freedom, bool(losses.min() > 0), is_constant)
