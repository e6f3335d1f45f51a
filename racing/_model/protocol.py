"""The interface of a surrogate, which predicts the scores of configs in one measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, Self

import numpy as np
from threadpoolctl import ThreadpoolController

from racing._space import Space

if TYPE_CHECKING:
    from racing._model.effects import Effects


@dataclass(frozen=True)
class Observations:
    """The evaluations of one measure. `points` has a row for each candidate, with NaN for inactive
    parameters. The arrays from `candidates` to `caps` have an entry for each evaluation.

    A loss is infinite for a failure that has no price. One that reaches its cap is censored there.
    `groups` says which evaluations share an offset: those of a block, or of an instance if blocks
    share few configs. If the target repeats itself, `block_limit` is the number of blocks.
    `awaited` counts each candidate's evaluations that are still running.
    """

    space: Space
    points: np.ndarray
    candidates: np.ndarray
    blocks: np.ndarray
    instances: np.ndarray
    groups: np.ndarray
    losses: np.ndarray
    failed: np.ndarray
    caps: np.ndarray
    block_limit: int | None = None
    awaited: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Observations":
        names = ("candidates", "blocks", "instances", "groups", "losses", "failed", "caps")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})


class LeaveOneOut(NamedTuple):
    """Each candidate's effect less its fitted value, and the effect's own share in that value."""

    residuals: np.ndarray
    leverage: np.ndarray


class Posterior(Protocol):
    """Scores, of which less is better. `means` is infinite for a candidate without evaluations."""

    means: np.ndarray

    def given(self, values: np.ndarray) -> Self:
        """The posterior for other effects of the same evaluations."""

    def leave_one_out(self, values: np.ndarray) -> LeaveOneOut: ...

    def expect(self, points: np.ndarray) -> np.ndarray:
        """The means of untried configs."""

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Their means and standard deviations."""

    def covariance(self, candidates: Sequence[int]) -> np.ndarray: ...

    def draw(
        self,
        points: np.ndarray,
        candidates: Sequence[int],
        inflation: float,
        count: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """A row for each draw, and a column for each untried point and then each candidate.

        `inflation` multiplies the draws' deviations from the means.
        """


class Variances(NamedTuple):
    """Of one score's `noise`, and as shares of the variance between configs, of their
    `interaction` with a block and of their `drift` on instances that are ten times cheaper."""

    noise: float
    interaction: float
    drift: float


class Surrogate(Protocol):
    """A regression model with its hyperparameters. `notes` hold those as plain data to store."""

    @property
    def criterion(self) -> str:
        """What its means are, in words that "cost" or "score" can follow."""

    @property
    def notes(self) -> dict[str, Any]: ...

    @property
    def variances(self) -> Variances: ...

    @property
    def relevance(self) -> np.ndarray:
        """The logarithm of how much each parameter matters."""

    def restored(self, notes: Mapping[str, Any]) -> Self | None:
        """None if it cannot read the notes, as when another release wrote them."""

    def trained(self, data: Observations, effects: "Effects") -> Self:
        """With hyperparameters that fit the effects, found by starting from its own."""

    def posterior(self, data: Observations, effects: "Effects") -> Posterior: ...


class Prior(Protocol):
    """What earlier runs lead a surrogate to expect."""

    @property
    def relevance(self) -> np.ndarray:
        """The logarithm of how much each parameter mattered."""

    def scores(self, points: np.ndarray) -> np.ndarray:
        """A row for each point, and a column for each earlier run."""


def one_thread() -> Any:
    """Limit BLAS to one thread. More would take cores from workers, and change sums' last bits."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (it brings a BLAS of its own, which must be found)

    return ThreadpoolController()
