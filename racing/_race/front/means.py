"""A metric's mean over the instances, and the chance that it is within a bound."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from racing._history import Plan
from racing._history.losses import LossTable
from racing._race.front.settings import SETTINGS
from racing._space.bounds import Bound
from racing._spec import Spec

_LARGEST = 1e150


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
        limit, values = bound.sign * bound.limit, self.values
        room = limit - values
        if self.is_positive and limit > 0:
            room = values * (math.log(limit) - np.log(values.clip(1 / _LARGEST)))
        is_at_limit = np.isclose(values, limit, rtol=1e-12, atol=0)
        holds = np.where(is_at_limit, not bound.is_strict, room > 0)
        is_exact = (self.errors <= 1e-12 * np.abs(values)) | (is_at_limit & self.is_constant)
        exact = np.where(holds, np.inf, -np.inf)
        return np.where(is_exact, exact, room / self.errors.clip(1 / _LARGEST))

    def chances(self, bound: Bound) -> np.ndarray:
        return special.stdtr(self.freedom, self.slack(bound))

    def excess(self, bound: Bound) -> np.ndarray:
        """How far each is beyond the bound, as a share of it or of the usual distance."""
        beyond = self.values - bound.sign * bound.limit
        share = beyond.clip(0) / (abs(bound.limit) or np.median(np.abs(beyond)) or 1.0)
        return np.where(self.slack(bound) < 0, share.clip(1 / _LARGEST), 0.0)


def population_of(spec: Spec, plan: Plan) -> int | None:
    """How many instances a constraint is about. None if those given are a sample of more."""
    count = len(plan.race_instances)
    is_a_sample = spec.hold_back and count >= SETTINGS.fewest_in_a_sample
    return None if is_a_sample or plan.fresh_data != "new seeds" else count


def is_a_share(table: LossTable) -> bool:
    """Whether the metric says yes or no, so that its mean is a share."""
    losses = (loss for column in table.columns.values() for loss in column.values())
    return all(abs(loss) in (0, 1, math.inf) for loss in losses)


def means_of(
    losses: np.ndarray,
    instances: np.ndarray,
    population: int | None,
    *,
    is_repeatable: bool = False,
    is_share: bool = False,
) -> Means:
    """Of each column, whose rows are runs on the `instances`. Every instance weighs the same.

    The error is that of two-stage sampling (Cochran 1977, theorem 10.2). If the target
    `is_repeatable`, no seed adds to it. A single run is taken to be wrong by its own size.
    Ten times "yes" is no proof of a share of 1, so a share has Agresti and Coull's (1998) variance.
    """
    losses = losses.clip(-_LARGEST, _LARGEST)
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
    if is_share and not (is_repeatable and covered == 1):
        shares = (np.abs(values).clip(max=1) * len(losses) + 2) / (len(losses) + 4)
        variances = np.maximum(variances, shares * (1 - shares) / (len(losses) + 4))
    freedom = max(repeats if covered == 1 else size - 1, 1)
    is_constant = ~(losses != losses[0]).any(axis=0)
    return Means(values, np.sqrt(variances), freedom, bool(losses.min() > 0), is_constant)
