"""Release 1.0 of racing, which has no caps. It is told the work as seconds, and PAR10 as cost."""

from collections.abc import Iterator
from typing import Any

from ...tuning.space import Config
from ...tuning.tuners.release import run_release
from ..problem import Meter, Problem


def tune(
    problem: Problem, meter: Meter, budget: float, seed: int, **options: Any
) -> Iterator[Config | None]:
    def outcome(config: Config, instance: int, seed: int) -> dict[str, float]:
        work = meter(config, instance, seed)
        return {"cost": problem.penalised(work), "seconds": work}

    arguments = {"parameters": problem.parameters, "instances": list(problem.instances)}
    arguments |= {"budget": {"target_seconds": budget}, "seed": seed} | options
    yield run_release(arguments, outcome)
