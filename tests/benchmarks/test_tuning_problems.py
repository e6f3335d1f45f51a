import math
import shutil
from itertools import permutations
from pathlib import Path
from random import Random

import numpy as np
import pytest

from benchmarks import tuning
from benchmarks.tuning.problem import DEVELOPMENT, HELD_OUT, load_problem
from benchmarks.tuning.problems import native, qap, tsp
from benchmarks.tuning.rows import read_rows
from benchmarks.tuning.space import build_config, read_condition
from benchmarks.tuning.tuners.random_search import random_config
from examples.tsp.generate import random_points
from examples.tsp.solver import Cities

needs_compiler = pytest.mark.skipif(not shutil.which("c++"), reason="no C++ compiler")
needs_minisat = pytest.mark.skipif(
    not Path("/usr/include/minisat").exists(), reason="MiniSat's library is not installed"
)
NEEDS = {
    "de": [needs_compiler],
    "qap": [needs_compiler],
    "minisat": [needs_compiler, needs_minisat],
}


def problems(names):
    return pytest.mark.parametrize("name", [pytest.param(n, marks=NEEDS.get(n, [])) for n in names])


@problems(DEVELOPMENT + HELD_OUT)
def test_random_configs_have_finite_costs_that_repeat(name):
    problem, rng = load_problem(name), Random(1)
    configs = [random_config(problem.space, rng) for _ in range(30)]
    first, again = ([problem.evaluate(c, 1000, 2**32 - 1) for c in configs] for _ in range(2))
    assert first == again
    assert all(map(math.isfinite, first))
    assert len(set(first)) > 20


@problems(DEVELOPMENT + HELD_OUT)
def test_every_parameter_changes_some_cost(name):
    problem, rng = load_problem(name), Random(1)

    def matters(parameter):
        config, other = (random_config(problem.space, rng) for _ in range(2))
        if parameter not in config or parameter not in other:
            return False
        changed = other | config | {parameter: other[parameter]}
        changed = build_config(problem.space, lambda each: changed.get(each.name, each.low))
        return problem.evaluate(config, 1000, 1) != problem.evaluate(changed, 1000, 1)

    assert [p for p in problem.parameters if not any(matters(p) for _ in range(1000))] == []


@problems(DEVELOPMENT)
def test_a_cached_winner_still_gets_its_score(name):
    row = read_rows(Path(tuning.__file__).parent / "results")[name, "irace", 1000, 1]
    assert load_problem(name).score(row.winner) == pytest.approx(row.score, abs=0.05)


def test_the_held_karp_bound_lies_just_under_the_shortest_tour():
    cities = Cities.at(random_points(8, 4))
    shortest = min(cities.length([0, *rest]) for rest in permutations(range(1, 8)))
    assert 0.97 * shortest < tsp.held_karp_bound(np.array(cities.distance)) <= shortest + 1e-6


@needs_compiler
@pytest.mark.parametrize("search", ["descent", "tabu", "annealing"])
def test_each_local_search_solves_a_small_assignment_exactly(search):
    distance, flow = qap.matrices(1).reshape(2, qap.SIZE, qap.SIZE)[:, :7, :7]
    lowest = min((flow * distance[np.ix_(p, p)]).sum() / 2 for p in permutations(range(7)))
    config = qap.LONG_ANNEALING | {"search": search, "population": 30, "effort": 500, "sample": 10}
    data = np.concatenate([[7, 15_000], distance, flow], axis=None)
    assert native.solve("qap", config, data, 1) == lowest


def test_a_condition_that_the_peers_cannot_be_given_is_refused():
    assert read_condition('a in ["x", "y"]') == ("a", ("x", "y"))
    with pytest.raises(ValueError, match="cannot translate"):
        read_condition("a > 1")
