"""New configs near good ones."""

import numpy as np

from racing._space import Choice, Parameter, Sample, Space

_STEP = 0.45
"""The largest usual step, as a share of the range."""


def mutate(
    space: Space, parents: np.ndarray, anchors: np.ndarray, count: int, rng: np.random.Generator
) -> Sample:
    """Up to `count` valid children of the parents, which are points, the best first.

    A child differs in anything from one parameter to most, by small or large steps. It may take
    some values from a second parent, or go back to those of one of the `anchors`.
    """
    shape = (count, parents.shape[1])
    first, second = parents[(len(parents) * rng.random((2, count)) ** 2).astype(int)]
    if len(anchors):
        own = anchors[rng.integers(len(anchors), size=count)]
        second = np.where(rng.random((count, 1)) < 0.3, own, second)
    crossed = (rng.random((count, 1)) < 0.3) & (rng.random(shape) < 0.4)
    points = np.where(crossed | np.isnan(first), second, first)

    priority = np.where(np.isnan(first), np.inf, rng.random(shape))
    share = shape[1] ** -rng.random((count, 1))
    changed = (priority < share) | (priority == priority.min(axis=1, keepdims=True))
    steps = rng.standard_normal(shape) * _STEP * 10 ** -rng.random((count, 1))
    cells = np.array([_cell(parameter) for parameter in space.parameters])
    steps += np.sign(steps) * cells * 0.51  # far enough to reach the next whole value
    moved = np.where(_is_unordered(space), rng.random(shape), _inside(points + steps, rng))
    # Switching many choices at once is a jump to a random config, so few are switched.
    changed &= ~_is_unordered(space) | (rng.random(shape) * share * shape[1] < 2)
    points = np.where(changed, moved, points)
    return space.realize(np.where(np.isnan(points), rng.random(shape), points))


def _inside(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A step past a bound mostly bounces back, and now and then stays on the bound."""
    reflected = 1 - np.abs(1 - np.abs(points) % 2)
    return np.where(rng.random(points.shape) < 0.9, reflected, np.clip(points, 0, 1))


def _is_unordered(space: Space) -> np.ndarray:
    return np.array([isinstance(each, Choice) and not each.ordered for each in space.parameters])


def _cell(parameter: Parameter) -> float:
    """The width of one value in the unit interval, for a parameter that has few."""
    if isinstance(parameter, Choice):
        return 1 / len(parameter.choices)
    if (
        parameter.integer
        and isinstance(parameter.low, int | float)
        and isinstance(parameter.high, int | float)
    ):
        return 1 / (parameter.high - parameter.low + 1)
    return 0.0
