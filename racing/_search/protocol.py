"""What a search is shown, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from racing._space import Sample


@dataclass(frozen=True)
class Evidence:
    """The evaluations so far, an entry of `candidates`, `blocks` and `losses` for each.

    `points` has a row for each candidate, with NaN for inactive parameters. `by_mean` asks for the
    least mean loss, outliers and all. If the target repeats itself, `block_limit` is the number
    of blocks that there are.
    """

    points: np.ndarray
    candidates: np.ndarray
    blocks: np.ndarray
    losses: np.ndarray
    by_mean: bool
    block_limit: int | None


class Beliefs(Protocol):
    """What a search makes of the evidence."""

    @property
    def means(self) -> np.ndarray:
        """Each candidate's expected score. Less is better; without evidence it is infinite."""

    @property
    def noise_share(self) -> float:
        """How much of the variance of a score is noise, from 0 to 1."""

    @property
    def notes(self) -> dict[str, Any]:
        """Plain data to store, from which `assess` gives these same beliefs again."""

    def chances_to_beat(self, rival: int, candidates: Sequence[int]) -> np.ndarray: ...

    def propose(self, count: int, progress: float, rng: np.random.Generator) -> Sample:
        """Up to `count` untried configs. `progress` runs from 0 to 1 over the budget."""


class Search(Protocol):
    criterion: str
    """What `means` are, in words that "cost" or "score" can follow."""

    def assess(self, evidence: Evidence, notes: Mapping[str, Any]) -> Beliefs:
        """`notes` are the latest that were stored, or empty."""
