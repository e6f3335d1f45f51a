"""A comparison for programs: full precision, and the same bytes for the same table."""

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import Any

from stats import Comparison

_FIELDS = (
    "answer reasons warnings direction alpha control method test best ranked_by "
    "critical_difference omnibus checks"
)


def as_json(comparison: Comparison) -> str:
    by_problem = comparison.by_problem
    document = {
        **{name: getattr(comparison, name) for name in _FIELDS.split()},
        "problems": comparison.scores.index.tolist(),
        "algorithms": comparison.algorithms.reset_index().to_dict("records"),
        "pairs": comparison.pairs.to_dict("records"),
        "by_problem": None if by_problem is None else by_problem.to_dict("records"),
    }
    return json.dumps(_plain(document), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity: they become null, and "Infinity" or "-Infinity"."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    if dataclasses.is_dataclass(value):
        return _plain(vars(value))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
