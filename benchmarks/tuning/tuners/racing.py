"""`racing.tune` with its defaults, apart from validation, which no peer pays for."""

from collections.abc import Iterator
from typing import Any

from racing import Result
from racing import tune as racing_tune

from ..problem import Problem, Target
from ..space import Config


def tune(
    problem: Problem, target: Target, budget: int, seed: int, **options: Any
) -> Iterator[Config]:
    yield dict(result_of(problem, target, budget, seed, **options).best.config)


def result_of(problem: Problem, target: Target, budget: int, seed: int, **options: Any) -> Result:
    return racing_tune(
        lambda config, instance, seed: target.unpriced(config, instance, seed),
        problem.parameters_with_default,
        list(problem.instances),
        budget=budget,
        seed=seed,
        deterministic=problem.deterministic,
        validation=0,
        workers=0,
        **options,
    )
