"""The link between a run's history and the model."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from racing._engine.blocks import stream
from racing._history import History
from racing._history.records import Candidate, Evaluation
from racing._space import Sample
from racing._spec import DEFAULT, Spec
from racing._tuning.model import Beliefs, Model, build_model
from racing._tuning.observations import observe
from racing._tuning.proposer import LeastScore, Taste, propose, starting_sample
from racing._tuning.settings import SETTINGS
from racing._tuning.warm import Guide

_NOTE = "model"
_MOST_ANCHORS = 8


class Assessor:
    """Beliefs follow from the history and its `overdue` runs. They are kept only to save work."""

    def __init__(
        self,
        spec: Spec,
        history: History,
        by_mean: bool,
        overdue: Callable[[], list[Evaluation]] = list,
    ) -> None:
        assert spec.space is not None
        self.space, self._spec, self._history, self.by_mean = spec.space, spec, history, by_mean
        self._overdue = overdue
        self._given = self._located(list(spec.starting_candidates.values()))
        self._points = self._located([])
        self._latest: tuple[int, Beliefs] | None = None

    @cached_property
    def _model(self) -> Model:
        """Built late, so that the first evaluations do not wait for SciPy to load."""
        spec = self._spec
        return build_model(spec.search, self.space, self.anchors, spec.capping, self._guide)

    @cached_property
    def _guide(self) -> Guide | None:
        evidence = self._history.evidence
        return Guide(self._spec, evidence, self.by_mean) if evidence else None

    @cached_property
    def unaided(self) -> "Assessor":
        """One that knows only this run's evaluations. It is the one to name the winner."""
        is_warm = bool(self._history.evidence)
        return _Unaided(self._spec, self._history, self.by_mean) if is_warm else self

    @property
    def criterion(self) -> str:
        return f"{self._model.criterion} {'cost' if self.by_mean else 'score'}"

    @property
    def anchors(self) -> np.ndarray:
        """The user's own configs, near which the search starts. A long list is no such advice."""
        if len(self._given) <= _MOST_ANCHORS:
            return self._given
        return self._given[[name == DEFAULT for name in self._spec.starting_candidates]]

    @property
    def known(self) -> np.ndarray:
        """The points of all candidates, and of the user's even before they have entered."""
        if new := self._history.candidates[len(self._points) :]:
            self._points = np.vstack([self._points, self._located([each.config for each in new])])
        return self._points if len(self._points) else self._given

    @property
    def default(self) -> int | None:
        return self._history.default

    @property
    def earlier_best(self) -> int | None:
        """The best config of a warm start's first source, which is the first that we propose."""
        first = len(self._given)
        return first if self._history.evidence and self._history.losses.count(first) else None

    def unentered_candidates(self) -> list[Candidate]:
        given = () if self._history.candidates else self._spec.starting_candidates.items()
        return [Candidate(*each) for each in given]

    def stream(self) -> np.random.Generator:
        return stream(self._spec.seed, "search", len(self._history.rounds) + 1)

    def beliefs(self) -> Beliefs:
        state = self._history.ledger.count
        if self._latest is None or self._latest[0] != state:
            seen = observe(self._spec, self._history, self.known, self.by_mean, self._overdue())
            self._latest = (state, self._model.assess(seen, self._stored_notes()))
        return self._latest[1]

    def ranking(self, field: Sequence[int]) -> list[int]:
        """Until some run has finished, caps say too little to rank a config above the default."""
        means, default = self.beliefs().means, self.default
        ranking = sorted(field, key=lambda each: means[each] if each < len(means) else np.inf)
        if self._spec.capping and not any(map(self.has_worked, ranking)):
            ranking.sort(key=lambda each: each != default)
        return ranking

    def recommendation(self, field: Sequence[int]) -> list[int]:
        """The ranking, with the default first unless the leader is likely to beat it.

        Whatever the model expects of them, configs that have never given a cost come last.
        """
        ranking, default = self.ranking(field), self.default
        ranking.sort(key=self.has_worked, reverse=True)
        if default is not None and default in ranking[1:] and self.has_worked(default):
            chance = self.beliefs().chance_to_beat(ranking[0], default)
            if chance < SETTINGS.chance_to_replace_default:
                return [default, *(each for each in ranking if each != default)]
        return ranking

    def has_worked(self, candidate: int) -> bool:
        """Whether some run gave a cost, and under capping did so before its cap."""
        blocks = self._history.losses.columns.get(candidate, {})
        if self._spec.capping:
            runs = self._history.revealed
            blocks = {
                at: loss
                for at, loss in blocks.items()
                if loss < (runs[candidate, at].cap or np.inf)
            }
        return self._history.mean(candidate, blocks).failures < len(blocks)

    def leaders(self, count: int) -> list[int]:
        """The best by the model, live or not, of those that the rule has not dropped."""
        means = self.beliefs().means
        order = np.argsort(means, kind="stable")[: np.isfinite(means).sum()].tolist()
        return [each for each in order if self.may_return(each)][:count] or [*self._history.live]

    def may_return(self, candidate: int) -> bool:
        why = self._history.dropped.get(candidate)
        is_rejected = candidate in self._history.rejected
        return not is_rejected and (why is None or why.reason in ("screened", "budget"))

    def starting_sample(self, count: int, rng: np.random.Generator) -> Sample:
        """Up to `count` untried configs. Those that did well in earlier runs come first."""
        if not self._guide:
            return starting_sample(self.space, self.anchors, count, rng).without(self.known)
        wanted = min(math.ceil(SETTINGS.share_of_favourites * count), SETTINGS.most_favourites)
        favourites = self._guide.favourites(wanted, self.anchors, self.known, rng)
        spread = starting_sample(self.space, self.anchors, count - len(favourites), rng)
        return favourites.joined(spread).without(self.known)

    def propose(
        self, count: int, repeatable: Sequence[int], progress: float, rng: np.random.Generator
    ) -> tuple[list[int], Sample]:
        return propose(
            self.space, self._taste(), self.known, self.anchors, repeatable, count, progress, rng
        )

    def new_notes(self) -> dict[str, Any]:
        notes = self._notes()
        return {} if notes == self._stored_notes() else {_NOTE: notes}

    def _notes(self) -> dict[str, Any]:
        return self.beliefs().notes

    def _taste(self) -> Taste:
        return LeastScore(self.beliefs())

    def _stored_notes(self) -> dict[str, Any]:
        notes = (each.notes for each in reversed(self._history.decisions))
        return next((each[_NOTE] for each in notes if _NOTE in each), {})

    def _located(self, configs: list[dict[str, Any]]) -> np.ndarray:
        points = [self.space.locate(each) for each in configs]
        return np.array(points).reshape(-1, len(self.space.names))


class _Unaided(Assessor):
    """It fits a kernel of its own, since the stored one was fitted beside the earlier runs."""

    _guide = None

    def _stored_notes(self) -> dict[str, Any]:
        return {}
