import ctypes
import shutil
from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from benchmarks import runtime
from benchmarks.runtime.problem import DEVELOPMENT, HELD_OUT, Meter, load_problem
from benchmarks.runtime.problems import clasp, glpk
from benchmarks.runtime.rows import Row
from benchmarks.tuning.problems import native
from benchmarks.tuning.rows import read_rows
from benchmarks.tuning.tuners.random_search import random_config

pytestmark = pytest.mark.benchmark_harness

LIBRARIES = {
    "cadical": "/usr/include/cadical.hpp",
    "glpk": "/usr/include/glpk.h",
    "clasp": "/usr/lib/libclingo.so",
}


def installed(name):
    if name in LIBRARIES and not (shutil.which("c++") and Path(LIBRARIES[name]).exists()):
        pytest.skip(f"{name} needs a C++ compiler and {LIBRARIES[name]}")
    return load_problem(name)


@pytest.fixture(params=DEVELOPMENT + HELD_OUT)
def problem(request):
    return installed(request.param)


def test_a_problem_has_many_parameters_and_instances_of_very_different_hardness(problem):
    works = [problem.evaluate(problem.default, instance, 0) for instance in problem.instances]
    assert len(problem.parameters) >= 25
    assert max(works) > 10 * min(works) > 0


def test_a_cap_stops_a_run_and_changes_nothing_else(problem):
    for seed, instance in enumerate(problem.instances[:10]):
        config = random_config(problem.space, Random(seed))
        work = problem.evaluate(config, instance, seed)
        assert 0 < work <= problem.cutoff
        assert problem.evaluate(config, instance, seed, work + 1) == work
        assert problem.evaluate(config, instance, seed, work / 3) == work / 3


def test_a_solver_really_stops_near_its_cap(problem):
    work, hardest = max((problem.evaluate(problem.default, i, 0), i) for i in problem.instances)
    cap = round(work / 10)
    assert cap <= problem.solve(problem.default, hardest, 0, cap) < 2 * cap


def test_the_meter_charges_a_stopped_run_its_cap_and_no_penalty():
    problem = load_problem("bad-start")
    slow = next(
        each
        for each in problem.instances
        if problem.evaluate(problem.default, each, 0) == problem.cutoff
    )
    meter = Meter(problem)
    meter(problem.default, slow, 0, 7)
    meter(problem.default, slow, 0, 100 * problem.cutoff)
    assert (meter.calls, meter.work) == (2, 7 + problem.cutoff)
    with pytest.raises(ValueError, match="above 0"):
        meter(problem.default, slow, 0, 0)


def test_the_bad_default_times_out_on_most_instances():
    problem = load_problem("bad-start")
    assert problem.default_score.timeouts > 0.5
    assert problem.default_score.par10 > 5 * problem.cutoff


def test_every_config_of_glpk_that_finishes_has_found_the_optimum():
    problem = installed("glpk")
    last_optimum = native.compiled("glpk", glpk.LIBRARIES, Path(glpk.__file__).parent).last_optimum
    last_optimum.restype = ctypes.c_double
    finished = 0
    for instance in range(6):
        profits, constraints = glpk.generate(instance)
        matrix = [
            [row.coefficients.get(at, 0) for at in range(len(profits))] for row in constraints
        ]
        rows = LinearConstraint(matrix, ub=[row.limit for row in constraints])
        best = milp(-np.array(profits), constraints=rows, integrality=1, bounds=(0, 1))
        for seed in range(5):
            config = random_config(problem.space, Random(5 * instance + seed))
            if problem.evaluate(config, instance, seed) < problem.cutoff:
                finished += 1
                assert last_optimum() == pytest.approx(-best.fun)
    assert finished > 15


def test_our_default_for_clasp_is_its_own():
    problem = installed("clasp")
    for instance, seed in product(range(5), range(2)):
        own = clasp.run_clasp({}, instance, seed, problem.cutoff)
        assert problem.evaluate(problem.default, instance, seed) == own


def test_a_problem_still_gives_the_cached_scores(problem):
    rows = read_rows(Path(runtime.__file__).parent / "results", Row)
    row = rows[problem.name, "release", 1000, 101]
    speed_up = problem.default_score.par10 / problem.score(row.winner).par10
    assert speed_up == pytest.approx(row.score, rel=1e-4)
