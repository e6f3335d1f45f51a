import os
import shutil
from random import Random

import numpy as np
import pytest

from benchmarks.fronts.__main__ import main
from benchmarks.fronts.problem import Front, mean_costs
from benchmarks.fronts.problems import de, generated, load_problem
from benchmarks.fronts.runs import Row
from benchmarks.fronts.table import figures
from benchmarks.tuning.rows import read_rows
from benchmarks.tuning.tuners.random_search import random_config

pytestmark = pytest.mark.benchmark_harness


def test_a_share_is_the_area_worked_out_by_hand():
    front = Front.of(np.array([[10, 400], [15, 300], [20, 200], [20, 900]]))
    whole = 0.5 * 0.1 + 0.5 * 0.6 + 0.1 * 1.1
    assert front.share(np.array([[15, 300], [5, 1000]])) == pytest.approx(0.6 * 0.6 / whole)


@pytest.mark.parametrize("surface", [generated.CONCAVE, generated.THREE, generated.CONVEX])
def test_the_known_front_is_the_true_one(surface):
    problem, rng = surface.front(), Random(0)
    trades = [[rng.random() for _ in problem.objectives[1:]] for _ in range(1500)]
    optimal = [problem.truth(surface.optimum(each)) for each in trades]
    assert 98 < problem.score(optimal) < 100

    others = [problem.truth(random_config(problem.space, rng)) for _ in range(200)]
    scaled = problem.points(others) / list(surface.units.values()) - generated.FLOOR
    assert np.linalg.norm(scaled, surface.norm, axis=1).min() > 1


def test_a_generated_truth_is_the_mean_over_instances():
    problem = load_problem("concave-bounded")
    config = random_config(problem.space, Random(0))
    runs = [problem.evaluate(config, instance, 0) for instance in range(2000)]
    assert mean_costs(runs) == pytest.approx(problem.truth(config), rel=0.025)


@pytest.mark.skipif(not shutil.which("c++"), reason="no C++ compiler")
def test_the_best_known_front_has_the_costs_that_it_states():
    problem, members = load_problem("de"), de.best_known()
    for member in members[0], members[len(members) // 2]:
        assert problem.truth(member["config"]) == pytest.approx(member["costs"], abs=0.05)


def test_only_feasible_winners_count_towards_the_objective():
    limit = load_problem("concave-bounded").bound.limit
    winners = [(3, limit), (5, limit - 1), (1, limit + 1), (1, limit + 2)]
    rows = [
        Row("concave-bounded", "tpe", 10, seed, 10, 0, [{"loss": loss, "seconds": seconds}], [{}])
        for seed, (loss, seconds) in enumerate(winners)
    ]
    assert figures(rows)["Feasible"] == "50%"
    assert figures(rows)["Feasible winners' loss"] == "4 ± 1"


@pytest.mark.skipif("RACING_SHARED" not in os.environ, reason="no measured tables")
def test_an_even_split_over_every_video_finds_the_whole_front(tmp_path):
    command = f"run --tuners even --problems x264-race --seeds 1 --budgets {201 * 1397} --cache"
    main([*command.split(), str(tmp_path)])
    (row,) = read_rows(tmp_path, Row).values()
    assert (len(row.configs), row.score) == (14, pytest.approx(100))
