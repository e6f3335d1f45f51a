"""A capped run is shown as a lower bound, and a solver that passes its cap is noted."""

import json

import pytest

import racing
from racing._result.standings import standings
from racing._result.wording import mean_cost
from racing._store import read_run
from tests.scenes import field, play_capped, work

OPTIONS = {"capping": True, "par": {"bound": 1000, "factor": 10}, "budget": {"total_cost": 2e4}}


def race_with(solver, **options):
    """`solver` turns the work that a full run takes, and the cap, into what it reports."""

    def target(config, instance, seed, *, context):
        return solver(work(config, 1, seed), context.cap)

    return racing.race(target, field(6, 0.6), range(5), workers=0, **OPTIONS | options)


def test_every_view_has_a_capped_run_as_a_lower_bound_and_not_as_a_failure(tmp_path, cli):
    result = race_with(min, out=tmp_path)
    capped = result.evaluations.query("status == 'capped'")
    assert len(capped) > 5
    assert set(capped.counts_as) == {"at least"}
    assert capped.counted_cost.equals(capped.cap)
    assert capped.error.isna().all()
    assert (result.warnings, result.verdict.failures) == ([], 0)
    json.dumps(result.to_dict(), allow_nan=False)

    exported = cli("export", tmp_path).out.splitlines()
    assert sum(",capped," in line and ",at least," in line for line in exported) == len(capped)

    (row,) = (each for each in standings(read_run(tmp_path).history) if each.name == "l5")
    runs = result.evaluations.query("candidate == 'l5'").drop_duplicates("seed", keep="last")
    assert row.mean == (pytest.approx(runs.cost.mean()), True, 0, 0)
    assert mean_cost(row.mean).startswith("≥ ")


def test_a_solver_that_ignores_its_cap_is_charged_in_full_and_noted():
    result = race_with(lambda needed, cap: needed)
    table = result.evaluations
    over = table[table.cost > 1.05 * table.cap]
    assert result.best.name == "l0"
    assert table.cost[:-1].sum() < 2e4
    assert set(over.status) == {"capped"}
    (warning,) = result.warnings
    assert warning.startswith(f"{len(over)} of {len(table)} evaluations went past their cap")
    assert f"reported {over.cost.iloc[0]:g}." in warning


@pytest.mark.parametrize("penalty", [10_000, float("inf")])
def test_a_penalty_for_reaching_a_low_cap_is_no_time_out(penalty):
    result = race_with(lambda needed, cap: needed if needed < cap else penalty)
    capped = result.evaluations.query("cap < 1000 and cost >= 10_000")
    assert capped.counted_cost.equals(capped.cap)
    assert result.best.name == "l0"
    assert "without a penalty" in result.warnings[0]


def test_a_command_that_ignores_a_cap_in_seconds_is_ended_by_the_timeout_and_noted(project):
    spec = """
        target: {command: "sh -c 'sleep {config.pause}; echo 0.01' {cap}", timeout: 2}
        candidates: {quick: {pause: 0}, deaf: {pause: 60}}
        instances: [1]
        capping: true
        budget: {total_cost: 1, evaluations: 2}
    """
    result = racing.run(project("spec.yaml", spec), workers=0)
    assert result.best.name == "quick"
    assert "The first, of deaf, had a cap of 0.05 and timed out." in result.warnings[-1]


def test_a_solver_that_stops_just_after_its_cap_gets_no_warning():
    result = race_with(lambda needed, cap: min(needed, 1.01 * cap))
    assert "capped" in set(result.evaluations.status)
    assert result.warnings == []


def test_without_par_a_cost_that_reaches_the_cut_off_is_a_lower_bound():
    run = racing.Race(field(2, 9), range(5), capping=True, max_cap=50, budget=200)
    result = play_capped(run, lambda config, instance, seed: work(config, 0, seed))
    slow = result.evaluations.query("candidate == 'l1' and stage == 'validation'")
    assert (set(slow.status), set(slow.counts_as), set(slow.cost)) == ({"ok"}, {"at least"}, {50})
    assert "against at least 50" in result.verdict.text


def test_capped_runs_do_not_pass_for_a_seed_that_matters():
    def target(config, instance, seed):
        return work(config, instance, 0)

    run = racing.Race(field(6, 0.6), range(4), **OPTIONS | {"budget": {"total_cost": 1e5}})
    result = play_capped(run, target)
    assert "capped" in set(result.evaluations.status)
    assert "same cost for every seed" in result.verdict.text


@pytest.mark.parametrize(
    ("total", "text"),
    [(1_500, "ran out before two fresh blocks"), (8_000, "ran out during the verdict")],
)
def test_a_verdict_says_when_the_budget_cut_it_short(total, text):
    race = racing.Race(field(2, 0), range(100), budget={"total_cost": total})
    result = play_capped(race, lambda config, instance, seed: work({}, 3, seed))
    assert text in result.verdict.text


def test_a_timeout_that_was_taken_for_the_cut_off_of_a_count_is_named():
    result = race_with(min, par=None, timeout=2, budget=40)
    assert "If the cost is not seconds, set `max_cap`" in " ".join(result.warnings)
