"""The time of one decision on 1,000 candidates by 100 blocks."""

import time
from collections.abc import Iterator
from typing import get_args

import numpy as np

from racing._goals.rules import RaceView, build_rule
from racing._spec.rule import RuleName, RuleSpec

from . import fields
from .markdown import table

_COUNT, _BLOCKS = 1000, 100
_FIELDS = {
    "all equal": fields.near_tie(_COUNT, 0),
    "normal": fields.normal(_COUNT, 1),
    "ties": fields.ties(_COUNT, 3),
}


def time_decisions() -> Iterator[str]:
    rows = (
        [name, *(f"{_seconds(name, draw):.3f}" for draw in _FIELDS.values())]
        for name in get_args(RuleName)
    )
    yield table(["CPU seconds", *_FIELDS], rows)


def _seconds(name: str, draw: fields.Draw) -> float:
    rng = np.random.default_rng(0)
    costs = draw(rng, _BLOCKS).costs
    view = RaceView(
        names=tuple(map(str, range(_COUNT))),
        costs=costs,
        finite_costs=costs,
        entrant_count=_COUNT,
        spent=costs.size,
        budget=10 * costs.size,
        rng=rng,
    )
    rule = build_rule(RuleSpec(name=name))
    start = time.process_time()
    rule.decide(view)
    return time.process_time() - start
