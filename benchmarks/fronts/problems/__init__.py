"""The problems by name. Each is built on first use."""

from collections.abc import Callable
from functools import cache

from ..problem import Problem
from . import de, generated, x264

FRONTS = {
    "x264": x264.front,
    "de": de.front,
    "concave": generated.CONCAVE.front,
    "three": generated.THREE.front,
}
HELD_OUT = {"convex": generated.CONVEX.front}
BOUNDED = {
    "x264-bounded": x264.bounded,
    "de-bounded": de.bounded,
    "concave-bounded": generated.MILD_CONCAVE.bounded,
}
RACES = {"x264-race": x264.whole}
PROBLEMS: dict[str, Callable[[], Problem]] = FRONTS | HELD_OUT | BOUNDED | RACES


@cache
def load_problem(name: str) -> Problem:
    return PROBLEMS[name]()
