"""The candidates of a search's next round: a spread at the start, and then a proposer's picks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from racing._engine.blocks import stream
from racing._engine.planning import new_name
from racing._goals.protocol import Goal
from racing._history.records import Candidate
from racing._model.model import Model, located
from racing._model.protocol import one_thread
from racing._space import Sample
from racing._spec import Spec
from racing._tuning.proposer import Proposer, Scope, Valuation

_FEWEST_CHANGES = 3
_SHARE_OF_FAVOURITES, _MOST_FAVOURITES = 0.5, 10
"""Of a warm start's first round. The rest is spread out, which shows whether they are better."""


@dataclass(frozen=True)
class Proposals:
    """It gives the `proposer` what it needs, and names the new candidates."""

    spec: Spec
    model: Model
    goal: Goal
    proposer: Proposer

    def stream(self) -> np.random.Generator:
        """The random numbers of the next round."""
        return stream(self.spec.seed, "search", len(self.model.history.rounds) + 1)

    def unentered(self) -> list[Candidate]:
        """The user's own candidates, until they have entered."""
        given = () if self.model.history.candidates else self.spec.starting_candidates.items()
        return [Candidate(*each) for each in given]

    def start(self, count: int, rng: np.random.Generator) -> Sample:
        """Up to `count` untried configs. Those that did well in earlier runs come first."""
        scope, warm_start = self._scope(), self.model.warm_start
        if not warm_start:
            return _spread(scope, count, rng).without(scope.known)
        wanted = min(math.ceil(_SHARE_OF_FAVOURITES * count), _MOST_FAVOURITES)
        favourites = warm_start.favourites(wanted, scope.anchors, scope.known, rng)
        spread = _spread(scope, count - len(favourites), rng)
        return favourites.joined(spread).without(scope.known)

    def propose(
        self,
        front: Sequence[int],
        repeatable: Sequence[int],
        count: int,
        progress: float,
        rng: np.random.Generator,
    ) -> tuple[list[int], Sample]:
        beliefs = self.model.beliefs()
        valuation = Valuation(beliefs, self.goal.acquisition(beliefs, front), front)
        with one_thread():
            return self.proposer(self._scope(), valuation, repeatable, count, progress, rng)

    def named(self, sample: Sample, after: int) -> list[Candidate]:
        """As candidates that follow the run's and so many more."""
        first = len(self.model.history.candidates) + after
        rows = range(len(sample))
        return [Candidate(new_name(first + row, self.spec), sample.config(row)) for row in rows]

    def _scope(self) -> Scope:
        model, given = self.model, list(self.spec.starting_candidates.values())
        known = model.points if len(model.points) else located(model.space, given)
        return Scope(model.space, known, model.anchors)


def _spread(scope: Scope, count: int, rng: np.random.Generator) -> Sample:
    """A Latin hypercube. With anchors, each config takes only some of its values from that.

    The share runs from a few parameters to all, so good defaults are refined and bad ones left.
    """
    space, anchors = scope.space, scope.anchors
    spread = space.sample(max(count, 1), rng).take(slice(count))
    if not len(anchors) or not len(spread):
        return spread
    size = len(space.names)
    shares = min(_FEWEST_CHANGES / size, 0.5) ** np.linspace(1, 0, len(spread))[:, None]
    own = anchors[np.arange(len(spread)) % len(anchors)]
    changes = (rng.random(own.shape) < shares) | np.isnan(own)
    near = space.realize(np.where(changes, spread.points, own)).without(anchors)
    return near.joined(spread).without(anchors).take(slice(count))
