"""What a model is shown, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

import numpy as np
from threadpoolctl import ThreadpoolController


@dataclass(frozen=True)
class Observations:
    """The evaluations so far, an entry of `candidates`, `blocks` and `losses` for each.

    `points` has a row for each candidate, with NaN for inactive parameters. `by_mean` asks for the
    least mean loss, outliers and all. If the target repeats itself, `block_limit` is the number
    of blocks that there are.

    With `caps`, the losses are run times, and one that reaches its cap is censored there. The
    `blocks` are then instances, since an instance takes about as long under any seed.
    """

    points: np.ndarray
    candidates: np.ndarray
    blocks: np.ndarray
    losses: np.ndarray
    by_mean: bool
    block_limit: int | None
    caps: np.ndarray | None = None
    awaited: np.ndarray | None = None
    """How many evaluations of each candidate are still running."""


@dataclass(frozen=True)
class Timing:
    """`levels` are the usual log times of the fastest config on the `instances`, and `noise` is
    the deviation of one run's. A difference of 1 in scores is one of `unit` in log time.

    An instance's `fidelity` is the share of the variance between configs on it that carries over
    to the dear instances.
    """

    instances: np.ndarray
    levels: np.ndarray
    fidelity: np.ndarray
    unit: float
    noise: float


class Advice(Protocol):
    """What earlier runs lead a model to expect."""

    @property
    def relevance(self) -> np.ndarray:
        """The log relevance of each parameter."""

    def scores(self, points: np.ndarray) -> np.ndarray:
        """A row for each point, and a column for each earlier run."""


class Beliefs(Protocol):
    """What a model makes of the evidence, as scores of which less is better."""

    @property
    def means(self) -> np.ndarray:
        """Each candidate's expected score. Without evidence it is infinite."""

    @property
    def notes(self) -> dict[str, Any]:
        """Plain data to store, from which `assess` gives these same beliefs again."""

    @property
    def timing(self) -> Timing | None:
        """What is known of the instances, if the evidence is of run times."""

    def chance_to_beat(self, candidate: int, rival: int) -> float: ...

    def expect(self, points: np.ndarray) -> np.ndarray:
        """The means of untried configs."""

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The means and standard deviations of untried configs."""

    def draw(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        boldness: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """A row for each draw, and a column for each untried point and then each candidate.

        `boldness` scales the draws' deviations from the means.
        """


class Model(Protocol):
    criterion: str
    """What `means` are, in words that "cost" or "score" can follow."""

    def assess(self, data: Observations, notes: Mapping[str, Any]) -> Beliefs:
        """`notes` are the latest that were stored, or empty."""


def one_thread() -> Any:
    """More would take processors from the workers, and sum in an order that depends on them."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (it brings a BLAS of its own, which must be found)

    return ThreadpoolController()
