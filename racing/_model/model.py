"""The model of a search: it fits the beliefs to the history, and keeps them until there is news."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from racing._evaluation import Config
from racing._history import History
from racing._history.records import Evaluation
from racing._model.observations import observe
from racing._model.protocol import Prior, Surrogate, one_thread
from racing._space import Space

if TYPE_CHECKING:  # they load SciPy, for which the first evaluations need not wait
    from racing._model.beliefs import Beliefs, Measure, Predictions
    from racing._model.warm import WarmStart

_NOTE = "model"


class ModelSpec(NamedTuple):
    """What is modelled, and how to make a surrogate from a space, anchors and a prior."""

    measures: Sequence["Measure"]
    surrogate: Callable[[Space, np.ndarray, Prior | None], Surrogate]


@dataclass
class Model:
    """Beliefs follow from the history and its `overdue` runs alone, so a resumed run has the same.

    `anchors` are the points of the user's own configs. `population` is as for `means_of`.
    """

    history: History
    space: Space
    anchors: np.ndarray
    spec: Callable[[], ModelSpec]
    population: int | None = None
    overdue: Callable[[], list[Evaluation]] = list
    uses_evidence: bool = True
    _latest: tuple[int, "Beliefs"] | None = field(default=None, init=False)
    _points: np.ndarray | None = field(default=None, init=False)

    @property
    def points(self) -> np.ndarray:
        """A row for each candidate."""
        if self._points is None:
            self._points = located(self.space, [])
        if new := self.history.candidates[len(self._points) :]:
            configs = [each.config for each in new]
            self._points = np.vstack([self._points, located(self.space, configs)])
        return self._points

    @cached_property
    def warm_start(self) -> "WarmStart | None":
        if not self.uses_evidence or not self.history.evidence:
            return None
        from racing._model.warm import WarmStart

        return WarmStart(self.space, self.history.evidence, self._spec.measures)

    def predictions(self, field: Iterable[int]) -> "Predictions":
        """Estimate those of the field that the model knows."""
        return self.beliefs().predictions(sorted(field))

    def beliefs(self) -> "Beliefs":
        from racing._model.beliefs import Beliefs

        measures, state = self._spec.measures, self.history.ledger.count
        if self._latest is None or self._latest[0] != state:
            overdue = self.overdue()
            data = [
                observe(self.history, each.table, self.space, self.points, overdue)
                for each in measures
            ]
            with one_thread():
                notes = self._stored_notes()
                beliefs = Beliefs(measures, data, self._untrained, notes, self.population)
            self._latest = (state, beliefs)
        return self._latest[1]

    def new_notes(self) -> dict[str, Any]:
        """To store with a decision."""
        notes = self.beliefs().notes
        return {} if notes == self._stored_notes() else {_NOTE: {"metrics": notes}}

    @cached_property
    def without_warm_start(self) -> "Model":
        """The model of this run's evaluations alone, which is the one that names the winner.

        It trains its own surrogates, since the stored ones were trained beside the earlier runs.
        """
        return replace(self, uses_evidence=False) if self.warm_start else self

    @cached_property
    def _spec(self) -> ModelSpec:
        return self.spec()

    def _untrained(self, measure: "Measure | None") -> Surrogate:
        prior = self.warm_start.prior(measure) if self.warm_start and measure else None
        return self._spec.surrogate(self.space, self.anchors, prior)

    def _stored_notes(self) -> list[dict[str, Any]]:
        """Earlier releases stored those of a single measure bare."""
        decisions = reversed(self.history.decisions if self.uses_evidence else [])
        stored: dict[str, Any] = next(
            (each.notes[_NOTE] for each in decisions if _NOTE in each.notes), {}
        )
        return stored.get("metrics", [stored])


def located(space: Space, configs: Sequence[Config]) -> np.ndarray:
    return np.array([space.locate(each) for each in configs]).reshape(-1, len(space.names))
