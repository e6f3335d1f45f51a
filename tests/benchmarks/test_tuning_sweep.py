import shutil
import subprocess
from dataclasses import replace

import pytest

from benchmarks.tuning import sweep
from benchmarks.tuning.problem import Problem
from benchmarks.tuning.rows import Row, append_row, read_rows, remove_rows
from benchmarks.tuning.summary import plot, table
from benchmarks.tuning.sweep import Run, carry_out, claim, plan

ROW = Row("tsp", "irace", 500, 1, 498, 1.0, 0.5, {"start": "sweep"})


@pytest.fixture
def calls(monkeypatch):
    """Put a bowl in place of every problem, and record what is evaluated."""
    seen = []

    def evaluate(config, instance, seed):
        seen.append((config, instance))
        return (config["x"] - 0.3) ** 2 + 1 / config.get("n", 1)

    parameters = {
        "x": {"range": [0.0, 1.0]},
        "kind": {"choices": ["plain", "deep"]},
        "n": {"range": [1, 50], "type": "int", "log": True, "when": 'kind == "deep"'},
    }
    problem = Problem("bowl", "cost", parameters, evaluate, test_blocks=3)
    monkeypatch.setattr(sweep, "load_problem", lambda name: problem)
    return seen


def skip_unless_installed(tuner):
    if tuner in ("optuna", "smac"):
        pytest.importorskip(tuner)
    probe = ["Rscript", "-e", "library(irace)"]
    if tuner == "irace" and (not shutil.which("Rscript") or subprocess.run(probe).returncode):
        pytest.skip("irace is not installed")


@pytest.mark.parametrize("tuner", ["random", "irace", "optuna", "smac"])
def test_a_tuner_finds_a_good_config_from_counted_calls_on_training_instances(calls, tuner):
    skip_unless_installed(tuner)
    [row] = carry_out(Run("bowl", tuner, (300,), 1))
    tuning, scoring = calls[1:-3], calls[-3:]
    assert row.calls == len(tuning) <= 300
    assert row.score < 0.2
    assert {instance for _, instance in tuning}.isdisjoint(instance for _, instance in scoring)
    assert all(("n" in config) == (config["kind"] == "deep") for config, _ in tuning)


def test_irace_accepts_500_calls_for_many_parameters(monkeypatch):
    skip_unless_installed("irace")
    parameters = {f"x{i}": {"range": [0.0, 1.0]} for i in range(26)}
    problem = Problem("slope", "cost", parameters, lambda config, *block: config["x0"], 1)
    monkeypatch.setattr(sweep, "load_problem", lambda name: problem)
    [row] = carry_out(Run("slope", "irace", (500,), 1))
    assert row.calls <= 500
    assert row.score < 0.1


def test_an_anytime_run_gives_the_winners_of_shorter_runs(calls):
    together = carry_out(Run("bowl", "random", (20, 300), 1))
    apart = [carry_out(Run("bowl", "random", (budget,), 1))[0] for budget in (20, 300)]
    assert [row.winner for row in together] == [row.winner for row in apart]
    assert together[0].score > together[1].score


def test_a_sweep_leaves_out_what_is_cached_or_claimed(calls, tmp_path):
    runs = plan(["bowl"], ["random"], [20], [1, 2])
    with claim(runs[0], tmp_path):
        assert [row.seed for row in sweep.sweep(runs, tmp_path)] == [2]
    assert [row.seed for row in sweep.sweep(runs, tmp_path)] == [1]


def test_the_largest_budget_is_for_development_problems_only():
    runs = plan(["de", "qap"], ["irace"], [5000])
    assert [(run.problem, run.seed) for run in runs] == [("de", seed) for seed in range(1, 6)]


def test_a_line_cut_short_by_a_kill_costs_no_other_row(tmp_path):
    append_row(tmp_path, ROW)
    with (tmp_path / "irace.jsonl").open("a") as file:
        file.write('{"problem": "ts')
    assert list(read_rows(tmp_path).values()) == [ROW]
    append_row(tmp_path, replace(ROW, seed=2))
    assert list(read_rows(tmp_path).values()) == [ROW, replace(ROW, seed=2)]


def test_removing_a_row_keeps_the_others(tmp_path):
    append_row(tmp_path, ROW)
    append_row(tmp_path, replace(ROW, seed=2))
    remove_rows(tmp_path, {ROW.key})
    assert list(read_rows(tmp_path).values()) == [replace(ROW, seed=2)]


def test_the_table_gives_the_mean_with_its_standard_error():
    assert "| 2.000 ± 1.000 (2) |" in table([ROW, replace(ROW, seed=2, score=3.0)])


def test_the_plot_copes_with_a_single_seed(tmp_path):
    plot([ROW], tmp_path / "quality.png")
    assert (tmp_path / "quality.png").read_bytes().startswith(b"\x89PNG")
