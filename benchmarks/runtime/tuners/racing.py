"""`racing.tune` with capping and its defaults, apart from validation, which no peer pays for."""

from collections.abc import Iterator

import racing

from ...tuning.space import Config
from ..problem import PAR_FACTOR, Meter, Problem


def tune(problem: Problem, meter: Meter, budget: float, seed: int) -> Iterator[Config | None]:
    def target(config: Config, instance: int, seed: int, *, context: racing.Context) -> float:
        return meter(config, instance, seed, context.cap)

    result = racing.tune(
        target,
        problem.parameters,
        list(problem.instances),
        capping=True,
        par={"bound": problem.cutoff, "factor": PAR_FACTOR},
        budget={"total_cost": budget},
        seed=seed,
        validation=0,
        workers=0,
        progress=False,
    )
    yield dict(result.best.config) if result.best else None
