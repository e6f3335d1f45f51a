"""Pairs of an earlier problem and a new one."""

from dataclasses import replace
from itertools import pairwise
from statistics import fmean

from ..problem import DEVELOPMENT, Problem, load_problem
from ..problems import branches, gpu_convolution, sparse
from ..problems.gpu_convolution import GPUS

DIMENSIONS = (2, 3, 5, 10, 15, 20, 25, 30, 35, 40)  # of cmaes-modules, in its table's order
FUNCTIONS = 24
LANDSCAPES = {"sparse": sparse.LANDSCAPE, "branches": branches.LANDSCAPE}
TRANSFERS = (
    *(f"cmaes-modules:{old}:{new}" for old, new in pairwise((2, 5, 10, 20, 40))),
    *(f"gpu-convolution:{old}:{new}" for old, new in pairwise((*GPUS, GPUS[0]))),
)
SCENARIOS = DEVELOPMENT + TRANSFERS


def pair(scenario: str) -> tuple[Problem, Problem]:
    """They share no instance. A table's are split in two, and the others generate new ones."""
    name, *parts = scenario.split(":")
    problem = load_problem(name)
    if parts:
        narrowed = _in_dimension if name == "cmaes-modules" else _on_gpu
        return narrowed(problem, parts[0]), narrowed(problem, parts[1])
    if problem.deterministic:
        first, second = problem.instances[::2], problem.instances[1::2]
        return replace(problem, instances=first), replace(problem, instances=second)
    return replace(problem, instances=range(3000, 3050)), problem


def reversed_costs(problem: Problem) -> Problem:
    """A failure stays a failure."""

    def evaluate(config: dict, instance: int, seed: int) -> float:
        cost = problem.evaluate(config, instance, seed)
        return cost if cost == float("inf") else -cost

    return replace(problem, evaluate=evaluate)


def unrelated(name: str) -> Problem:
    """The same parameters, of which others matter, with other best values."""
    return replace(LANDSCAPES[name], seed=LANDSCAPES[name].seed + 100).problem()


def _in_dimension(problem: Problem, dimension: str) -> Problem:
    first = FUNCTIONS * DIMENSIONS.index(int(dimension))
    instances = range(first, first + FUNCTIONS)
    return replace(
        problem,
        instances=instances,
        expected=lambda config: fmean(problem.evaluate(config, each, 0) for each in instances),
    )


def _on_gpu(problem: Problem, name: str) -> Problem:
    gpu = GPUS.index(name)
    return replace(
        problem, instances=[gpu], expected=lambda config: gpu_convolution.log_time(config, gpu, 0)
    )
