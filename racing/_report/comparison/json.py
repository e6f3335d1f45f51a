"""A comparison for programs: full precision, and the same bytes for the same table."""

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from stats import Comparison

_FIELDS = (
    "answer reasons warnings direction alpha control method test best ranked_by "
    "critical_difference omnibus checks unit margin"
)


def as_json(comparison: Comparison) -> str:
    solvers, convergence = comparison.solvers, comparison.convergence
    procedures = comparison.procedures
    contrasts = procedures.contrasts if procedures else None
    document = {
        **{name: getattr(comparison, name) for name in _FIELDS.split()},
        "problems": comparison.scores.index.tolist(),
        "algorithms": comparison.algorithms,
        "pairs": comparison.pairs,
        "by_problem": comparison.by_problem,
        "solvers": solvers and {"cutoff": solvers.cutoff, "virtual_best": solvers.virtual_best},
        "repeats": comparison.repeats,
        "convergence": convergence
        and {
            "pairs": convergence.pairs,
            "checkpoints": convergence.mean_ranks.index.tolist(),
            "mean_ranks": convergence.mean_ranks.to_dict("list"),
        },
        "procedures": procedures
        and vars(procedures)
        | {"contrasts": None if contrasts is None else contrasts.to_dict("index")},
    }
    return json.dumps(_plain(document), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity: they become null, and "Infinity" or "-Infinity"."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    if isinstance(value, pd.DataFrame):
        return _plain((value.reset_index() if value.index.name else value).to_dict("records"))
    if dataclasses.is_dataclass(value):
        return _plain(vars(value))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
