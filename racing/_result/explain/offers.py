"""What each of many terms would add to a model, all worked out at once."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from racing._result.explain.regression import GATE_HEIGHT, Model, Regression, Solution, Term

_SIZES = np.array([0.05, 0.3, 1.5, 10, 100, 1_000])
_MOST_GATES = 3
"""Of a choice with more values, the most often tried can interact."""
_KEPT = 8


class Offers(ABC):
    """The products of these terms' columns with those of a model are kept, which makes it cheap to
    try many models."""

    def __init__(self, regression: Regression) -> None:
        self._regression = regression
        self._products: dict[Term, np.ndarray] = {}
        self._pulls = self._times(regression.target[:, None])[0]

    def best(self, model: Model, solution: Solution) -> Iterator[tuple[Term, float, float]]:
        """The few best new terms, each with its likeliest size and what it adds at that size to
        the log likelihood."""
        for term in model.keys() - self._products.keys():
            self._products[term] = self._times(self._regression.columns([term])[0])
        products = [np.empty((0, len(self._pulls))), *map(self._products.__getitem__, model)]
        known = solution.root.T @ np.vstack(products)
        places, lengths, pulls = self._unknown(known, self._pulls - solution.parts @ known)
        lengths, pulls = np.maximum(lengths, 0)[:, :, None], pulls[:, :, None]
        explained = (pulls**2 / (lengths + 1 / _SIZES)).sum(axis=1) / solution.squares
        gains = -np.log1p(_SIZES * lengths).sum(axis=1) / 2
        gains -= self._regression.freedom / 2 * np.log1p(-np.minimum(explained, 1 - 1e-12))
        for at in np.argsort(-gains.max(axis=1), kind="stable")[:_KEPT]:
            if (term := self._term(places[at])) not in model:
                yield term, _SIZES[gains[at].argmax()], gains[at].max()

    @abstractmethod
    def _times(self, columns: np.ndarray) -> np.ndarray:
        """A row for each of these columns, with its product with each of ours."""

    @abstractmethod
    def _unknown(self, known: np.ndarray, pulls: np.ndarray) -> tuple[np.ndarray, ...]:
        """The places of some terms. For each, a row with the squared lengths of its orthogonal
        directions outside the model, and a row with their products with the residuals."""

    @abstractmethod
    def _term(self, place: int) -> Term: ...


class Effects(Offers):
    """The effect of each axis on its own."""

    def __init__(self, regression: Regression) -> None:
        own = regression.columns([self._term(at) for at in range(len(regression.axes))])
        stack = np.zeros((len(own), max(each.shape[1] for each in own), len(regression.target)))
        for place, each in enumerate(own):
            stack[place, : each.shape[1]] = each.T
        self._stack, self._grams = stack, stack @ stack.transpose(0, 2, 1)
        super().__init__(regression)

    def _times(self, columns: np.ndarray) -> np.ndarray:
        return columns.T @ self._stack.reshape(-1, len(columns)).T

    def _unknown(self, known: np.ndarray, pulls: np.ndarray) -> tuple[np.ndarray, ...]:
        shape = self._stack.shape[:2]
        known = known.T.reshape(*shape, len(known))
        lengths, turns = np.linalg.eigh(self._grams - known @ known.transpose(0, 2, 1))
        return np.arange(shape[0]), lengths, np.einsum("tij,ti->tj", turns, pulls.reshape(shape))

    def _term(self, place: int) -> Term:
        return Term((int(place),))


class Interactions(Offers):
    """Each pair of gates of two of these axes."""

    def __init__(self, regression: Regression, among: Sequence[int]) -> None:
        gates = {at: regression.axes[at].gates(regression.axes[at].places) for at in sorted(among)}
        self._labels = [
            (axis, gate)
            for axis, each in gates.items()
            for gate in np.argsort(-each.sum(axis=0), kind="stable")[:_MOST_GATES].tolist()
        ]
        self._gates = np.array([gates[axis][:, gate] for axis, gate in self._labels])
        owners = np.array([axis for axis, _ in self._labels])
        self._pairs = np.flatnonzero(owners[:, None] < owners)
        super().__init__(regression)
        squares = (self._gates**2 * (GATE_HEIGHT * regression.roots) ** 2) @ (self._gates**2).T
        self._lengths = squares.ravel()[self._pairs] - (self._times(regression.offsets) ** 2).sum(0)

    def _times(self, columns: np.ndarray) -> np.ndarray:
        roots = self._regression.roots
        weights = GATE_HEIGHT * roots * columns[: len(roots)].T
        return np.array([((self._gates * w) @ self._gates.T).ravel()[self._pairs] for w in weights])

    def _unknown(self, known: np.ndarray, pulls: np.ndarray) -> tuple[np.ndarray, ...]:
        lengths = self._lengths - np.einsum("ij,ij->j", known, known)
        rough = pulls**2 / (np.maximum(lengths, 0) + 1)
        places = np.argpartition(-rough, min(4 * _KEPT, len(rough) - 1))[: 4 * _KEPT]
        places.sort()
        return places, lengths[places, None], pulls[places, None]

    def _term(self, place: int) -> Term:
        (first, a), (second, b) = (
            self._labels[at] for at in divmod(self._pairs[place], len(self._labels))
        )
        return Term((first, second), (a, b))
