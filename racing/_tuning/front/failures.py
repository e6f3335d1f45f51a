"""Failures in a search by several metrics.

A front often runs right up to the configs that fail, as its slow end does to the time limit. Taken
as bad scores, their failures would make a smooth model shun the good configs next to them. So the
models of the metrics see only what worked, and a further one learns where runs fail.
"""

from dataclasses import replace

import numpy as np

from racing._tuning.model import Observations
from racing._tuning.model.metric import MetricBeliefs
from racing._tuning.settings import SETTINGS


def without_failures(seen: Observations) -> Observations:
    """Unless there is nothing else."""
    worked = np.isfinite(seen.losses)
    kept = worked | ~worked.any()
    return replace(
        seen, candidates=seen.candidates[kept], blocks=seen.blocks[kept], losses=seen.losses[kept]
    )


def as_risk(seen: Observations) -> Observations:
    """With a loss of 1 for a failure, and 0 for any other evaluation."""
    return replace(seen, losses=np.isinf(seen.losses).astype(float), by_mean=True)


def most_risk(risk: MetricBeliefs) -> float:
    """The score above which a config fails too much more often than the safest to be tried."""
    level, spread = risk.scale.levels.mean(), risk.scale.spreads.mean()
    return max(risk.means.min(), -level / spread) + SETTINGS.most_added_risk / spread


def handicaps(seen: Observations) -> np.ndarray:
    """For each candidate, the score that its failures add, where some other has worked."""
    failed, size = np.isinf(seen.losses), len(seen.points)
    own = np.bincount(seen.candidates, failed & np.isin(seen.blocks, seen.blocks[~failed]), size)
    return SETTINGS.failure_score * own / np.bincount(seen.candidates, minlength=size).clip(1)
