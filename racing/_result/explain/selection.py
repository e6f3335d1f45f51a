"""Which terms the data call for: a best-first search among models, in the manner of Occam's window
(Madigan and Raftery 1994). A parameter's chance to matter is that of the models that have it."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter

from racing._result.explain.offers import Effects, Interactions, Offers
from racing._result.explain.regression import Model, Regression, Term

_SCORE = attrgetter("score")
_MOST_TERMS = 24
_MOST_TO_INTERACT = 50
_PRICE_OF_A_TERM = 1.0
"""In log odds. It pays for the choice of the term's size."""
_GATES_OF_A_NUMBER = 12
"""It has three. They count as more, since they are rough, and can stand in for nearly anything."""
_EFFORT = 50
"""About so many models are extended."""


@dataclass(frozen=True)
class Scored:
    """`score` is the log posterior, up to a constant. `axes` include the parents of its terms."""

    model: Model
    axes: frozenset[int]
    score: float


class Selection:
    """An axis without a name is no parameter, and has no interactions."""

    def __init__(self, regression: Regression) -> None:
        self._regression, self._axes = regression, regression.axes
        places = {axis.name: at for at, axis in enumerate(self._axes)}
        self._parents = [
            tuple(places[name] for name in axis.parents if name in places) for axis in self._axes
        ]
        siblings = Counter(self._parents)
        # Before the data, about one root is expected to matter, and one child of each that does.
        self._prices = [math.log(siblings[each] + 1) for each in self._parents]
        self._offers: list[Offers] = [Effects(regression)]
        self._seen: dict[frozenset[Term], Scored] = {}
        self._extended: set[frozenset[Term]] = set()

    def climb(self) -> Scored:
        """Add the best term for as long as that gives a better model."""
        self._extend({})
        while frozenset((best := max(self._seen.values(), key=_SCORE)).model) not in self._extended:
            self._extend(best.model)
        return best

    def gain(self) -> float:
        """The log odds of the model that `climb` finds against the one without terms."""
        return self.climb().score - self._seen[frozenset()].score

    def search(self) -> list[Scored]:
        """The models seen, the best first."""
        start = self.climb().model
        if len(among := self._likely_to_interact()) > 1:
            self._offers.append(Interactions(self._regression, among))
            self._extended.clear()
            self._extend(start)
        varied: set[frozenset[Term]] = set()
        while len(self._extended) < _EFFORT:
            self.climb()
            scored = next((x for x in self._ranking() if frozenset(x.model) not in varied), None)
            if scored is None:
                break
            varied.add(frozenset(scored.model))
            self._vary(scored)
        self._vary(self.climb())
        return self._ranking()

    def _vary(self, scored: Scored) -> None:
        """Try a term more, and another in the place of each term, and of each parameter."""
        model = scored.model
        self._extend(model)
        for term in model:
            self._extend({each: size for each, size in model.items() if each != term})
        for axis in sorted(scored.axes):
            self._extend({t: size for t, size in model.items() if axis not in self._closure([t])})

    def _ranking(self) -> list[Scored]:
        return sorted(self._seen.values(), key=_SCORE, reverse=True)

    def _extend(self, model: Model) -> None:
        if frozenset(model) in self._extended:
            return
        self._extended.add(frozenset(model))
        solution = self._regression.solve(model)
        self._note(model, solution.log_likelihood)
        for offers in self._offers if len(model) < _MOST_TERMS else ():
            for term, size, gain in offers.best(model, solution):
                self._note({**model, term: size}, solution.log_likelihood + gain)

    def _likely_to_interact(self) -> list[int]:
        """Of too many parameters, those of the best models so far."""
        likely = (axis for each in self._ranking() for axis in sorted(each.axes))
        axes = dict.fromkeys([*likely, *range(len(self._axes))])
        return [axis for axis in axes if self._axes[axis].name][:_MOST_TO_INTERACT]

    def _note(self, model: Model, log_likelihood: float) -> None:
        axes = self._closure(model)
        price = sum(self._prices[axis] for axis in sorted(axes)) + _PRICE_OF_A_TERM * len(model)
        for term in model:
            if term.gates:  # it is one of so many that these axes have
                widths = (len(self._axes[axis].levels) or _GATES_OF_A_NUMBER for axis in term.axes)
                price += math.log(math.prod(widths) * (len(axes) - 1) / 4)
        key, score = frozenset(model), log_likelihood - price
        if key not in self._seen or score > self._seen[key].score:
            self._seen[key] = Scored(model, axes, score)

    def _closure(self, terms: Iterable[Term]) -> frozenset[int]:
        """A parameter cannot matter unless those do that make it active."""
        found = new = {axis for term in terms for axis in term.axes}
        while new := {parent for axis in new for parent in self._parents[axis]} - found:
            found = found | new
        return frozenset(found)
