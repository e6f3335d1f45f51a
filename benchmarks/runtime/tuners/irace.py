"""irace with adaptive capping, as its guide sets it up for computation time."""

from collections.abc import Iterator

from ...tuning.space import Config
from ...tuning.tuners.irace import run_irace
from ..problem import PAR_FACTOR, Meter, Problem


def tune(problem: Problem, meter: Meter, budget: float, seed: int) -> Iterator[Config | None]:
    yield run_irace(
        problem.space,
        problem.default,
        problem.instances,
        meter,
        maxTime=round(budget),
        capping=1,
        boundMax=problem.cutoff,
        boundPar=PAR_FACTOR,
        seed=seed,
        digits=15,  # the usual 4 would round a solver's tolerances to 0
    )
