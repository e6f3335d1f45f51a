"""Objectives and constraints with capping, prices, `total_cost`, warm starts and ablations.

Mostly the time or work is not the first objective here, so a capped run has no cost.
"""

import json
import random
import re
import time
from pathlib import Path

import pytest

import racing

FIELD = {
    "default": {"quality": 0.5, "work": 4},
    "quick": {"quality": 0.8, "work": 2},
    "careful": {"quality": 0.9, "work": 8},
    "wasteful": {"quality": 0.4, "work": 60},
}
TRADE = {"objectives": {"quality": "maximize", "cost": "minimize"}}
LIMIT = {"objectives": {"quality": "maximize"}, "constraints": ["cost <= 5"]}
CAPPED = {"capping": True, "max_cap": 100}
SPACE = {
    "effort": {"range": [0.0, 1.0], "default": 0.2},
    "waste": {"choices": ["yes", "no"], "default": "yes"},
}
ABOUT_SPEED = re.compile(r"faster|slower|speed-up", re.IGNORECASE)


def solve(config, instance, seed, *, context):
    """At its cap it reports the work alone."""
    luck = random.Random(f"{config} {instance} {seed}").uniform
    work = config["work"] * luck(0.99, 1.01)
    if context.cap and work >= context.cap:
        return {"cost": context.cap}
    quality = config["quality"] + luck(-0.001, 0.001)
    return {"cost": work, "quality": quality, "error": 1 - quality}


def tunable(config, instance, seed, *, context):
    """Within a cost of 5, the best quality is 0.7: half the effort, and no waste."""
    work = (1 + 8 * config["effort"]) * (8 if config["waste"] == "yes" else 1)
    setting = {"work": work, "quality": 0.5 + 0.4 * config["effort"]}
    return solve(setting, instance, seed, context=context)


def race(target=solve, field=FIELD, **options):
    return racing.race(target, field, range(30), **{"budget": 160, "workers": 0} | options)


def tune(**options):
    return racing.tune(tunable, SPACE, range(12), **{"budget": 150, "workers": 0} | options)


def text_of(result):
    return " ".join(str(result).split())


def report_of(cli, folder):
    assert cli("report", folder).status == 0
    page = Path(folder, "report.html").read_text()
    return " ".join(re.sub(r"<style.*?</style>|<[^>]+>", " ", page, flags=re.DOTALL).split())


def on_the_front(result):
    return {each["name"] for each in result.to_dict()["front"]}


def test_a_capped_run_has_a_least_cost_and_no_quality(tmp_path, cli):
    result = race(**TRADE | CAPPED, out=tmp_path)
    assert on_the_front(result) == {"quick", "careful"}
    assert result.warnings == []

    capped = result.evaluations.query("status == 'capped'")
    assert "wasteful" in set(capped.candidate)
    assert capped.cost.isna().all()
    assert set(capped.counts_as) == {"missing"}

    rows = result.evaluations.query("candidate == 'wasteful'").drop_duplicates("seed", keep="last")
    standings = result.standings.set_index("candidate")
    assert standings.failures.sum() == 0
    assert standings["metrics.cost"]["wasteful"] == pytest.approx(
        rows["metrics.cost"].fillna(rows.cap).mean()
    )
    report = report_of(cli, tmp_path)
    assert "Runs capped" in report
    assert "Instances solved against time" in report
    assert not ABOUT_SPEED.search(report + text_of(result))
    assert not re.search(r"\b(inf|nan)\b", report)


@pytest.mark.parametrize("objective", [{"quality": "maximize"}, {"error": "minimize"}])
def test_the_best_quality_within_a_limit_on_the_capped_work(objective, capsys):
    result = race(**LIMIT | CAPPED | {"objectives": objective}, progress=True)
    assert (result.recommended.name, result.verdict.finding) == ("quick", "better")
    assert result.verdict.ratio == pytest.approx(1.6 if "quality" in objective else 0.4, 0.01)
    assert "capped" in set(result.evaluations.status)
    assert result.standings.candidate.iloc[1] == "default"
    assert not ABOUT_SPEED.search(text_of(result) + capsys.readouterr().err)


@pytest.mark.parametrize("rule", ["bayesian", "t-race", "f-race"])
def test_the_least_work_that_still_gives_the_quality(rule, tmp_path, cli):
    field = FIELD | {"default": {"quality": 0.9, "work": 24}}
    result = race(field=field, constraints=["quality >= 0.85"], rule=rule, out=tmp_path, **CAPPED)
    assert (result.recommended.name, result.verdict.finding) == ("careful", "better")
    speed_up = re.search(r"Speed-up over the default ([\d.]+)×", report_of(cli, tmp_path))
    assert float(speed_up[1]) == pytest.approx(3, 0.02)


@pytest.mark.parametrize("capping", [False, True])
def test_work_at_the_cut_off_is_a_time_out_with_its_price_in_the_work(capping):
    def target(config, instance, seed, *, context):
        found = solve(config, instance, seed, context=context)
        is_stuck = config == FIELD["default"] and instance % 5 == 0
        return found | {"cost": context.cap} if is_stuck else found

    field = {name: FIELD[name] for name in ("default", "quick")}
    par = {"par": {"bound": 100, "factor": 10}, "capping": capping}
    result = race(target, field, test_instances=range(30, 50), **TRADE | par)
    fresh = result.evaluations.query("candidate == 'default' and stage == 'validation'")
    assert list(fresh.status == "timeout") == [int(each) % 5 == 0 for each in fresh.instance]
    assert result.verdict.baseline_failures >= 4
    assert "A time-out counts as 1,000 in cost." in text_of(result)
    default = result.evaluations.query("candidate == 'default' and stage != 'validation'")
    default = default.drop_duplicates("seed", keep="last")
    prices = default["metrics.cost"].fillna(default.cap).mask(default.status == "timeout", 1000)
    stated = result.standings.set_index("candidate")["metrics.cost"]["default"]
    assert stated == pytest.approx(prices.mean())


def test_a_penalty_is_a_value_of_the_first_objective_alone():
    def target(config, instance, seed, *, context):
        crashes = config == FIELD["default"] and instance % 2
        return None if crashes else solve(config, instance, seed, context=context)

    result = race(target, on_failure={"penalty": 0.1}, test_instances=range(30, 50), **TRADE)
    assert result.verdict.baseline_cost == pytest.approx((0.5 + 0.1) / 2, 0.01)
    assert result.standings.set_index("candidate")["metrics.cost"]["default"] < 4.1


def test_total_cost_adds_up_the_work_and_not_the_first_objective():
    result = tune(**TRADE, budget={"total_cost": 1500})
    assert 1200 < result.evaluations["metrics.cost"].sum() < 1500 + 2 * 72


def test_a_target_that_ignores_its_cap_is_warned_of_by_its_work():
    def target(config, instance, seed):
        return {"cost": config["work"], "quality": config["quality"]}

    (warning,) = race(target, deterministic=True, **LIMIT | CAPPED).warnings
    assert re.search(r"went past their cap.* reported (60|8)\. ", warning)


@pytest.mark.parametrize("search", ["model", "sampling", "iterated"])
def test_every_search_finds_a_good_quality_within_the_limit(search, tmp_path, cli):
    result = tune(**LIMIT | CAPPED, search=search, ablation=30, out=tmp_path)
    for config in (result.recommended.config, result.simplest):
        assert config["waste"] == "no"
        assert 0.25 < config["effort"] <= 0.505
    report = report_of(cli, tmp_path)
    assert not ABOUT_SPEED.search(report)
    assert not re.search(r"\b(inf|nan)\b", report)


def test_a_warm_start_takes_no_cap_for_a_quality(tmp_path, cli):
    earlier = race(**TRADE | CAPPED)
    capped = (earlier.evaluations.status == "capped").sum()
    space = {"quality": {"choices": [0.4, 0.5, 0.8, 0.9]}, "work": {"range": [1.0, 60.0]}}
    options = {"budget": 80, "workers": 0, "warm_start": earlier, "out": tmp_path}
    result = racing.tune(solve, space, range(100, 112), **LIMIT | CAPPED | options)
    assert capped
    assert f"{capped} capped before they gave `quality`" in report_of(cli, tmp_path)
    assert result.recommended.config["quality"] >= 0.8
    assert result.recommended.config["work"] <= 5


def test_a_compromise_that_times_out_gives_way_to_a_safe_default():
    def target(config, instance, seed, *, context):
        is_stuck = config == FIELD["quick"] and instance >= 30 and instance % 4 == 0
        return {"cost": 100} if is_stuck else solve(config, instance, seed, context=context)

    field = {"default": {"quality": 0.79, "work": 2.5}, "quick": FIELD["quick"]}
    result = race(target, field, test_instances=range(30, 42), **TRADE | CAPPED)
    assert (result.best.name, result.verdict.failures) == ("quick", 3)
    assert result.recommended.name == "default"


def test_a_broken_target_stops_an_eager_capped_search_at_once(tmp_path):
    calls = []

    def broken(config, instance, seed):
        calls.append(seed)
        return racing.Outcome(None, seconds=0.25)

    options = {"capping": True, "timeout": 100, "schedule": "eager", "search": "sampling"}
    options |= {"objectives": {"quality": "maximize", "seconds": "minimize"}, "workers": 0}
    with pytest.raises(racing.TargetError, match="first round failed"):
        racing.tune(
            broken, SPACE, range(30), budget={"target_seconds": 1500}, out=tmp_path, **options
        )
    assert racing.load(tmp_path).evaluation_count == 0
    assert len(calls) < 100


SLEEPERS = {
    "default": {"quality": 0.5, "sleep": 0.01},
    "good": {"quality": 0.8, "sleep": 0.01},
    "endless": {"quality": 0.9, "sleep": 600},
}
IN_TIME = {"objectives": {"quality": "maximize"}, "constraints": ["seconds <= 0.5"]}


def sleeper(config, instance, seed):
    time.sleep(config["sleep"])
    return {"quality": config["quality"] + random.Random(seed).uniform(0, 0.01)}


def check_the_sleepers(result):
    assert result.recommended.name == "good"
    assert result.verdict.difference == pytest.approx(0.3)
    endless = result.evaluations.query("candidate == 'endless'")
    assert set(endless.status) <= {"capped", "timeout"}
    assert endless.cost.isna().all()
    assert (endless.seconds >= 0.95 * endless.cap).all()
    assert not ABOUT_SPEED.search(text_of(result))
    assert not any("went past their cap" in each for each in result.warnings)


def test_workers_stop_a_function_at_its_cap_on_seconds():
    options = {"capping": True, "timeout": 1.5, "validation": 6, "budget": 36, "workers": 2}
    check_the_sleepers(race(sleeper, SLEEPERS, **IN_TIME | options))


def test_a_command_is_killed_at_its_cap_on_seconds(project, cli):
    project("solver.sh", 'sleep "$2"; echo "{\\"quality\\": $1$(($3 % 2 + 1))}"')
    candidates = {
        name: each | {"quality": f"{each['quality']}0"} for name, each in SLEEPERS.items()
    }
    spec = IN_TIME | {
        "target": {
            "command": "sh solver.sh {config.quality} {config.sleep} {seed} {instance}",
            "timeout": 1.5,
        },
        "candidates": candidates,
        "instances": [*range(30)],
        "capping": True,
        "validation": 6,
        "budget": 36,
    }
    project("race.yaml", json.dumps(spec))
    assert cli("run", "race.yaml", "--out", "run", "--workers", 2).status == 0
    check_the_sleepers(racing.load("run"))
    assert "Where the time went" in report_of(cli, "run")


def test_check_judges_the_cut_off_by_the_work(project, cli):
    project("solver.sh", """echo '{"quality": 0.5, "cost": 80}'""")
    spec = TRADE | {
        "target": {"command": "sh solver.sh {config.x} {cap} {seed} {instance}", "max_cap": 100},
        "candidates": {"default": {"x": 1}, "other": {"x": 2}},
        "instances": [*range(30)],
        "capping": True,
        "budget": {"total_cost": 8000},
    }
    project("race.yaml", json.dumps(spec))
    shown = cli("check", "race.yaml").out
    assert "The budget buys about 100 such runs." in shown
    assert "The cut-off of 100 looks too low" in shown


def test_an_eager_race_ends_though_its_last_survivor_is_still_being_checked():
    options = {"constraints": ["error <= 0.3"], "schedule": "eager", "deterministic": True}
    field = {name: FIELD[name] for name in ("default", "quick")}
    run, held = racing.Race(field, range(30), budget=200, **options), []
    for _ in range(200):
        if run.done or not (held := held + run.ask(4 - len(held))):
            break
        job = held.pop(0)
        run.tell(job, {"cost": job.config["work"], "error": 1 - job.config["quality"]})
    assert run.done
    assert run.result().recommended.name == "quick"


def test_pacing_can_be_turned_off_for_t_race_under_a_constraint():
    field = {f"c{at}": {"quality": 0.5 + at / 1e5, "work": 4} for at in range(20)}

    def reasons(pacing):
        result = race(field=field, **LIMIT, rule={"name": "t-race", "pacing": pacing}, validation=0)
        return {each.reason for each in result.eliminations}

    assert "budget" in reasons(pacing=True)
    assert "budget" not in reasons(pacing=False)


def test_runs_that_are_capped_above_the_limit_show_that_it_is_broken():
    result = race(**LIMIT | CAPPED, validation=0)
    runs = result.evaluations.query("candidate == 'wasteful'")
    assert {each.candidate: each.reason for each in result.eliminations}["wasteful"] == "infeasible"
    assert (runs.status == "capped").sum() > (runs.status == "ok").sum()
    assert result.best.name == "quick"
