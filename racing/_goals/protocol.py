"""The interface of a goal, and of the estimates that it judges by."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from racing._goals.rules import Drop
from racing._history.records import Ending

if TYPE_CHECKING:
    from racing._goals.paired import PairedTable
    from racing._model.beliefs import Beliefs, Predictions
    from racing._model.scale import Curve

MayOust = Callable[[int], np.ndarray]
"""For a rival's column, a flag for each column that the rival may put out of the race."""


class Estimates(Protocol):
    """What is known of a field: from its `PairedTable`, or as the `Predictions` of `beliefs`."""

    @property
    def field(self) -> list[int]: ...

    @property
    def beliefs(self) -> "Beliefs | None": ...

    @property
    def means(self) -> np.ndarray:
        """Scores, with a row for each of the field and a column for each objective."""

    @property
    def curves(self) -> Sequence["Curve"]: ...

    def covariances(self, rows: np.ndarray) -> np.ndarray:
        """For each objective, that of the errors of these rows' means."""

    @property
    def feasibility(self) -> tuple[np.ndarray, np.ndarray]:
        """Each one's chance to meet all constraints, and by how much it seems to miss them."""


class Ranking(NamedTuple):
    """Candidates, the best first. `order` starts with the `front`, which for one objective is the
    leader alone. The front is empty if no candidate seems to meet the constraints."""

    order: tuple[int, ...]
    front: tuple[int, ...]
    criterion: str

    @property
    def leader(self) -> int:
        return self.order[0]

    def after(self, duel: "Ranking") -> "Ranking":
        """Once the leader has been compared with a challenger from outside the ranking."""
        if duel.leader == self.leader:
            return self
        return duel._replace(order=(duel.leader, *self.order), front=duel.front[:1])


class Acquisition(Protocol):
    """How a search values configs. `scores` have a row for each, and a column an objective."""

    def priorities(self, scores: np.ndarray) -> np.ndarray:
        """A number for each row, of which less is better."""

    def best_addition(
        self, scores: np.ndarray, chosen: np.ndarray, rng: np.random.Generator
    ) -> int:
        """The row that adds most to the configs whose scores are `chosen`."""


class Goal(Protocol):
    """`most` limits the size of a front. `rows` restrict a method to those of the field."""

    @property
    def is_bounded(self) -> bool:
        """Whether one more run can change a candidate's standing only by a little."""

    def rank(self, estimates: Estimates, most: int, rows: np.ndarray | None = None) -> Ranking:
        """The order that steers a race or a search."""

    def choose(self, estimates: Estimates, most: int, rows: np.ndarray | None = None) -> Ranking:
        """The answer. It sees every evaluation, and asks more of a winner than `rank` does."""

    def ending(self, ranking: Ranking, stop_reason: str) -> Ending: ...

    def notes(self, ranking: Ranking) -> dict[str, object]:
        """To store with a decision, for those who watch the run."""

    def eliminate(
        self, table: "PairedTable", ranking: Ranking, may_oust: MayOust | None = None
    ) -> list[Drop]:
        """Whom the paired evidence rules out."""

    def by_promise(self, table: "PairedTable", ranking: Ranking) -> Sequence[int]:
        """The field in the order in which a short budget should keep it."""

    def finalist_count(self, ranking: Ranking) -> int:
        """A short budget keeps at least so many."""

    def why_settled(self, table: "PairedTable") -> str | None:
        """Why more blocks would not change the answer, or None if they might."""

    def reconsider(self, table: "PairedTable", leader: int, others: Sequence[int]) -> list[int]:
        """Those of the `others` that may beat the leader after all, the likeliest first."""

    def finalists(self, estimates: "Predictions", count: int, most: int) -> list[int]:
        """About `count` candidates for the race that ends a search."""

    def acquisition(self, beliefs: "Beliefs", front: Sequence[int]) -> Acquisition: ...
