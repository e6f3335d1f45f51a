"""`racing.tune` with its defaults. It gets the metrics in their own units."""

from typing import Any

import racing

from ...tuning.space import Config
from ..problem import Problem
from . import Evaluate


def tune(
    problem: Problem, target: Evaluate, budget: int, seed: int, **options: Any
) -> list[Config]:
    if bound := problem.bound:
        options["constraints"] = [f"{bound.metric} <= {bound.limit}"]
    result = racing.tune(
        lambda config, instance, seed: target(config, instance, seed),
        problem.parameters,
        list(problem.instances),
        budget=budget,
        seed=seed,
        deterministic=problem.deterministic,
        workers=0,
        objectives=dict.fromkeys(problem.objectives, "minimize"),
        **options,
    )
    return [dict(member.config) for member in ([result.best] if bound else result.front)]
