import math
import shutil
from itertools import permutations
from pathlib import Path
from random import Random

import numpy as np
import pytest
from scipy import stats

from benchmarks import tuning
from benchmarks.tuning.problem import DEVELOPMENT, HELD_OUT, WITH_DEFAULT, load_problem
from benchmarks.tuning.problems import branches, native, qap, sparse, tsp
from benchmarks.tuning.rows import read_rows
from benchmarks.tuning.space import build_config, read_condition
from benchmarks.tuning.tuners.random_search import random_config
from examples.tsp.generate import random_points
from examples.tsp.solver import Cities

pytestmark = pytest.mark.benchmark_harness

needs_compiler = pytest.mark.skipif(not shutil.which("c++"), reason="no C++ compiler")
needs_minisat = pytest.mark.skipif(
    not Path("/usr/include/minisat").exists(), reason="MiniSat's library is not installed"
)
needs_cadical = pytest.mark.skipif(
    not Path("/usr/include/cadical.hpp").exists(), reason="CaDiCaL's library is not installed"
)
NEEDS = {
    "de": [needs_compiler],
    "qap": [needs_compiler],
    "minisat": [needs_compiler, needs_minisat],
    "cadical": [needs_compiler, needs_cadical],
}
TABLES = ("cmaes-modules", "gpu-convolution")
PLAIN = [name for name in DEVELOPMENT + HELD_OUT if not name.endswith(WITH_DEFAULT)]
WITH_DEFAULTS = [name for name in DEVELOPMENT + HELD_OUT if name.endswith(WITH_DEFAULT)]


@pytest.fixture
def problem(request):
    if request.param.removesuffix(WITH_DEFAULT) in TABLES:
        request.getfixturevalue("shared")
    return load_problem(request.param)


def problems(names):
    cases = [pytest.param(n, marks=NEEDS.get(n.removesuffix(WITH_DEFAULT), [])) for n in names]
    return pytest.mark.parametrize("problem", cases, indirect=True)


def matters(problem, parameter, tries):
    """Whether a new value of this parameter alone ever changes a cost."""
    rng, space, instance = Random(1), problem.space, problem.instances[-1]

    def changes_cost():
        config, other = (random_config(space, rng) for _ in range(2))
        if parameter not in config or config[parameter] == other.get(parameter, config[parameter]):
            return False
        values = other | config | {parameter: other[parameter]}
        changed = build_config(
            space, lambda each: values.get(each.name, (*each.choices, each.low)[0])
        )
        return problem.evaluate(config, instance, 1) != problem.evaluate(changed, instance, 1)

    return any(changes_cost() for _ in range(tries))


@problems(PLAIN)
def test_random_configs_have_varied_costs_that_repeat(problem):
    rng, instance = Random(1), problem.instances[-1]
    configs = [random_config(problem.space, rng) for _ in range(40)]
    first, again = ([problem.evaluate(c, instance, 2**32 - 1) for c in configs] for _ in range(2))
    assert first == again
    assert len(set(first)) > 10
    assert not any(map(math.isnan, first))
    assert (math.inf in first) == math.isfinite(problem.penalty)


@problems([name for name in PLAIN if name not in ("cadical", "sparse", "branches")])
def test_every_parameter_changes_some_cost(problem):
    assert [name for name in problem.parameters if not matters(problem, name, 1000)] == []


@problems(["cadical"])
def test_a_dozen_options_of_cadical_change_its_work(problem):
    assert len(problem.parameters) >= 40
    assert sum(matters(problem, name, 30) for name in problem.parameters) >= 12


@problems(WITH_DEFAULTS)
def test_a_default_is_a_whole_config_that_only_its_variant_is_given(problem):
    default = problem.default
    assert build_config(problem.space, lambda each: default[each.name]) == default
    for each in problem.space:
        if each.name in default and each.choices:
            assert default[each.name] in each.choices
        elif each.name in default:
            assert each.low <= default[each.name] <= each.high
    assert math.isfinite(problem.evaluate(default, problem.instances[0], 1))
    assert load_problem(problem.name.removesuffix(WITH_DEFAULT)).default is None


@problems(PLAIN)
def test_a_cached_winner_still_gets_its_score(problem):
    rows = read_rows(Path(tuning.__file__).parent / "results").values()
    row = next((row for row in rows if row.problem == problem.name), None)
    if row is None:
        pytest.skip("no row is cached")
    assert problem.score(row.winner) == pytest.approx(row.score, abs=0.05)


@pytest.mark.parametrize("landscape", [sparse.LANDSCAPE, branches.LANDSCAPE], ids=lambda x: x.name)
def test_a_landscape_has_the_optimum_and_the_mean_cost_that_it_claims(landscape):
    rng, space = Random(1), landscape.problem().space
    configs = [random_config(space, rng) for _ in range(300)]
    assert landscape.expected(landscape.optimum) == 0 < min(map(landscape.expected, configs))
    config = min(configs, key=lambda config: abs(landscape.expected(config) - 2))
    costs = [landscape.evaluate(config, instance, 0) for instance in range(3000)]
    assert np.mean(costs) == pytest.approx(landscape.expected(config), abs=4 * stats.sem(costs))


def test_the_bad_default_is_worse_than_most_configs_that_run():
    problem, rng = load_problem("sparse+default"), Random(1)
    scores = [problem.score(random_config(problem.space, rng)) for _ in range(200)]
    running = [score for score in scores if score < problem.penalty]
    assert np.quantile(running, 0.9) < problem.score(problem.default) < problem.penalty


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
