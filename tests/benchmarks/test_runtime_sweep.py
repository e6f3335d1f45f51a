import math
from dataclasses import replace

import pytest

from benchmarks.runtime import sweep
from benchmarks.runtime.__main__ import main
from benchmarks.runtime.comparisons import comparisons
from benchmarks.runtime.problem import Problem
from benchmarks.runtime.rows import Row
from benchmarks.runtime.scores import log_speed_up
from benchmarks.runtime.sweep import carry_out
from benchmarks.runtime.table import table
from benchmarks.runtime.tuners import TUNERS
from benchmarks.tuning.rows import read_rows
from benchmarks.tuning.sweep import Run

from .test_tuning_sweep import skip_unless_installed

pytestmark = pytest.mark.benchmark_harness

CUTOFF = 5000


@pytest.fixture
def runs(monkeypatch):
    """Put a bowl in place of every problem, and record the instance, cap and work of each run."""
    seen = []

    def solve(config, instance, seed, cap):
        work = min(cap, round((100 + instance) * math.exp(8 * (config["x"] - 0.3) ** 2)))
        seen.append((instance, cap, work))
        return work

    parameters = {"x": {"range": [0.0, 1.0], "default": 0.8}}
    problem = Problem("bowl", "steps", parameters, solve, CUTOFF, 5, range(20))
    assert problem.default_score.par10 > problem.default_work
    seen.clear()
    monkeypatch.setattr(sweep, "load_problem", lambda name: problem)
    return seen


@pytest.mark.parametrize("tuner", TUNERS)
def test_a_tuner_is_charged_its_work_and_finds_a_faster_config(runs, tuner):
    skip_unless_installed(TUNERS[tuner].module)
    [row] = carry_out(Run("bowl", tuner, (60,), 1))
    tuning, scoring = runs[:-5], runs[-5:]
    unit = sweep.load_problem("bowl").default_work
    assert row.calls == len(tuning)
    assert row.spent == pytest.approx(sum(work for *_, work in tuning) / unit, abs=0.2)
    assert 30 < row.spent < 70
    assert 4 < row.score < 7.5
    assert max(instance for instance, *_ in tuning) < min(instance for instance, *_ in scoring)
    if TUNERS[tuner].module in ("irace", "smac"):
        assert any(work == cap < CUTOFF for _, cap, work in tuning)


def test_a_budget_that_irace_refuses_leaves_the_default(runs):
    skip_unless_installed("irace")
    [row] = carry_out(Run("bowl", "irace", (5,), 1))
    assert (row.answered, row.score, row.winner) == (False, 1, {"x": 0.8})


def test_the_commands_cache_rows_and_report_them(runs, tmp_path, capsys):
    options = ["--cache", str(tmp_path), "--problems", "cliffs", "--seeds", "1", "2"]
    main(["run", "--budgets", "30", *options])
    runs.clear()
    main(["run", "--budgets", "30", *options])
    assert not runs
    scores = [row.score for row in read_rows(tmp_path, Row).values()]
    capsys.readouterr()
    for command in ("table", "compare"):
        main([command, *options])
        assert f"{math.sqrt(math.prod(scores)):.2f} ±" in capsys.readouterr().out
    main(["plot", "--out", str(tmp_path / "plot.png"), *options])
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def rows(problem, tuner, budget, *scores):
    row = Row(problem, tuner, budget, 0, 10, 1, 0, {}, budget, 0, True, 0)
    return [replace(row, seed=seed, score=score) for seed, score in enumerate(scores)]


def test_problems_count_alike_in_a_geometric_mean_whatever_their_seeds():
    both = rows("glpk", "irace", 100, 1, 4) + rows("cliffs", "irace", 100, 8, 8, 8)
    mean = log_speed_up(both, ["glpk", "cliffs"], "irace", 100)
    assert (mean.value, mean.error) == pytest.approx((math.log(4), math.log(2) / 2))
    assert "4.00 ± 1.39 (2)" in table(both)
    assert log_speed_up(both, ["glpk", "cadical"], "irace", 100) is None


@pytest.mark.parametrize(
    ("theirs", "verdict"), [((1, 1.1, 0.9), "better"), ((2, 3, 1), "level"), ((8, 9, 7), "WORSE")]
)
def test_a_higher_speed_up_is_the_better_one(theirs, verdict):
    both = rows("glpk", "racing", 100, 2, 2.1, 1.9) + rows("glpk", "irace", 1000, *theirs)
    lines = comparisons(both, ["glpk"]).splitlines()
    assert verdict in next(line for line in lines if "irace at 1,000" in line)


def test_a_comparison_leaves_out_a_problem_that_the_rival_lacks_and_says_so():
    ours = rows("glpk", "racing", 1000, 2, 2) + rows("cliffs", "racing", 1000, 50, 50)
    lines = comparisons(ours + rows("glpk", "smac", 1000, 4, 4), ["glpk", "cliffs"]).splitlines()
    assert "0.50 ± 0.00" in next(line for line in lines if "smac at 1,000, without cliffs" in line)
