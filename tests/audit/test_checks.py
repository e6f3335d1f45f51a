"""Each check passes a sound run, and fires once that run's record has been doctored."""

from copy import deepcopy
from dataclasses import replace
from functools import cache

import pytest

import racing
from benchmarks.audit import rates
from benchmarks.audit.checks import CHECKS
from benchmarks.audit.play import Sitting, play
from benchmarks.audit.scenario import FIRST_TEST_INSTANCE, draw
from benchmarks.audit.tally import Tally

RACE = """
    goals=cost cost=work job=race candidates=6 default=True broken=False instances=60 sizes=alike
    spread=1.0 noise=0.05 skewed=False interaction=none ties=False hazard=none guard_cost=0.7
    capping=False cutoff=par penalty=False rule=bayesian margin=False schedule=rounds
    lookahead=False retries=False test_instances=0 validation=24 hold_back=True size=240
    budget=evaluations extension=0 mishap=none glitch=False workers=1 warm_start=False
"""
VARIANTS = {
    "race": {},
    "no default": {"default": "False"},
    "new seeds": {"instances": "4"},
    "work": {"budget": "total_cost"},
    "limit": {"goals": "cost under a limit", "slack": "2.0"},
    "ablation": {"job": "tuning", "search": "sampling", "ablation": "True"},
    "extended": {"extension": "2"},
    "killed": {"mishap": "kill", "moment": "0.2"},
}
DOCTORS = []


@cache
def sound(variant):
    pins = dict(pin.split("=") for pin in RACE.split())
    return play(draw(3, pins | VARIANTS[variant]))


def caught_by(check, variant="race"):
    def register(doctor):
        DOCTORS.append(pytest.param(check, variant, doctor, id=doctor.__name__))
        return doctor

    return register


def rows_of(case, name, fresh):
    return list(case.export.runs(name, fresh=fresh).values())


def time_out(row):
    row.timed_out, row.cost = True, 1000.0


def add_sweep(case, winner, loser):
    for seed in range(12):
        for name, cost in (winner, 1.0), (loser, 2.0):
            case.export.rows.append(
                replace(case.export.rows[0], candidate=name, seed=seed, cost=cost)
            )


def keep_only(case, *names):
    case.export.rows[:] = [row for row in case.export.rows if row.candidate in names]


def add_outage(case, error):
    calls = [replace(call, ending="outage") for call in case.calls[:70]]
    case.sittings.insert(-1, Sitting(calls, deepcopy(case.export), "outage", error))


@caught_by("raw_exception")
def an_index_error(case):
    case.sittings[0].error = IndexError("list index out of range")


@caught_by("refused")
def a_refusal_off_the_list(case):
    case.sittings = [Sitting([], error=racing.InputError("Remove this key."))]


@caught_by("uneven_refusal")
def a_listed_combination_that_runs(case):
    case.scenario.options.update(rule={"name": "anytime"}, capping=True)


@caught_by("uneven_refusal")
def a_refusal_in_mid_run(case):
    case.sittings[0].error = racing.InputError("Remove this key.")


@caught_by("needless_stop")
def a_stop_without_an_outage(case):
    case.sittings[0].error = racing.RunError("The target fails.")


@caught_by("needless_stop")
def a_run_that_does_not_finish(case):
    case.export.json["finished"] = False


@caught_by("outage_missed")
def a_long_outage_without_a_stop(case):
    add_outage(case, None)


@caught_by("outage_counted")
def a_failure_of_the_outage_that_stays(case):
    add_outage(case, racing.RunError("An outage."))
    del case.sittings[-1].calls[0]
    case.export.rows[0].status = "failed"


@caught_by("outage_counted", "extended")
def an_answer_that_the_outage_changed(case):
    add_outage(case, racing.RunError("An outage."))
    case.sittings[1].export.json["recommended"] = {"name": "default"}


@caught_by("over_budget")
def one_evaluation_too_many(case):
    case.scenario.budget["evaluations"] = len(case.export.rows) - 1


@caught_by("over_budget", "work")
def too_much_work(case):
    case.scenario.budget["total_cost"] = 0.8 * sum(row.seconds for row in case.export.rows)


@caught_by("over_budget", "ablation")
def too_long_an_ablation(case):
    case.export.json["ablation_check"]["evaluation_count"] = 61


@caught_by("unspent_unexplained")
def evaluations_that_vanish(case):
    case.scenario.budget["evaluations"] += 1


@caught_by("unspent_unexplained", "work")
def work_that_is_only_said_to_be_spent(case):
    case.scenario.budget["total_cost"] *= 3
    case.export.json["stop_reason"] = "the budget of `total_cost` is spent"


@caught_by("work_lost")
def a_call_without_a_row(case):
    del case.export.rows[7]


@caught_by("work_lost")
def a_row_without_a_call(case):
    case.export.rows.append(replace(case.export.rows[0], seed=0))


@caught_by("work_lost", "killed")
def work_that_a_kill_lost(case):
    del case.sittings[0].export.rows[-5:]


@caught_by("work_repeated", "killed")
def a_resume_that_runs_a_call_again(case):
    case.sittings[1].calls.append(replace(case.calls[0]))


@caught_by("not_repeatable", "killed")
def another_verdict_after_a_kill(case):
    case.export.verdict["wins"] -= 1


@caught_by("not_repeatable", "killed")
def other_evaluations_after_a_kill(case):
    case.export.rows.reverse()


@caught_by("stale_data")
def a_held_back_instance_in_the_race(case):
    case.export.rows[0].instance = rows_of(case, "default", fresh=True)[0].instance


@caught_by("stale_data", "new seeds")
def a_seed_that_is_not_new(case):
    first = case.export.rows[0]
    first.instance, first.seed = rows_of(case, "default", fresh=True)[0].block


@caught_by("stale_data")
def a_test_instance_in_the_race(case):
    case.export.rows[0].instance = FIRST_TEST_INSTANCE


@caught_by("lopsided_sample")
def held_back_from_the_first_half(case):
    for row in case.export.rows:
        row.instance //= 1 + row.is_fresh


@caught_by("wrong_price")
def a_cost_that_nobody_measured(case):
    case.export.rows[3].cost *= 1.001


@caught_by("wrong_price")
def a_time_out_without_its_price(case):
    case.calls[0].ending = "timed out"


@caught_by("wrong_totals")
def a_wrong_count_in_the_json(case):
    case.export.json["evaluation_count"] += 1


@caught_by("wrong_totals")
def a_wrong_count_in_the_text(case):
    case.export.text = case.export.text.replace("Stopped after ", "Stopped after 1")


@caught_by("wrong_standings")
def a_wrong_mean(case):
    case.export.standings[2]["cost"] *= 1.001


@caught_by("wrong_standings")
def a_wrong_gap(case):
    case.export.standings[1]["gap"] += 0.001


@caught_by("wrong_failure_count")
def a_time_out_that_counts_as_none(case):
    time_out(rows_of(case, case.export.best, fresh=True)[0])


@caught_by("wrong_failure_count")
def a_time_out_that_no_row_has(case):
    case.export.verdict["text"] += " The default timed out in 1 of 30 runs."


@caught_by("time_out_left_out")
def an_unpaired_time_out(case):
    case.export.rows.append(replace(rows_of(case, case.export.best, fresh=True)[0], seed=0))
    time_out(case.export.rows[-1])


@caught_by("wrong_verdict_figures")
def a_wrong_ratio(case):
    case.export.verdict["ratio"] *= 1.001


@caught_by("wrong_verdict_figures")
def a_lost_win(case):
    case.export.verdict["wins"] -= 1


@caught_by("wrong_verdict_figures")
def a_misprinted_mean(case):
    case.export.verdict["text"] = case.export.verdict["text"].replace(" against ", " against 1")


@caught_by("wrong_front", "limit")
def a_wrong_mean_of_a_constraint(case):
    case.export.json["front"][0]["constraints"][0]["mean"] *= 1.001


@caught_by("wrong_shares", "ablation")
def a_wrong_share(case):
    case.export.json["ablation_check"]["kept"] += 0.01


@caught_by("failure_unmentioned")
@caught_by("better_despite_failures")
@caught_by("risky_recommendation")
def a_time_out_of_the_winner_in_the_race(case):
    time_out(rows_of(case, case.export.best, fresh=False)[0])


@caught_by("finding_against_figures")
def worse_after_winning_every_block(case):
    case.export.verdict["finding"] = "worse"


@caught_by("gain_missed", "new seeds")
def nothing_shown_after_winning_every_block(case):
    case.export.verdict["finding"] = "no difference shown"


@caught_by("total_without_caveat")
def a_bare_claim_about_the_total(case):
    case.export.verdict["text"] = "Better. The total is better too."


@caught_by("wrong_recommendation")
def the_loser_is_recommended(case):
    case.export.json["recommended"] = {"name": "default"}


@caught_by("wrong_baseline")
def the_default_is_passed_over(case):
    names = {each["candidate"] for each in case.export.standings}
    case.export.verdict["baseline"] = min(names - {"default", case.export.best})


@caught_by("wrong_baseline", "no default")
def a_runner_up_that_a_third_beats(case):
    keep_only(case, case.export.best)
    add_sweep(case, case.export.standings[-1]["candidate"], case.export.baseline)


@caught_by("wrong_winner")
def a_winner_that_a_rival_beats(case):
    keep_only(case, case.export.best)
    add_sweep(case, "default", case.export.best)


@caught_by("limit_ignored", "limit")
def a_spike_in_the_race(case):
    rows_of(case, case.export.best, fresh=False)[0].metrics["memory"] = 1e4


@caught_by("simplest_is_worse", "ablation")
def a_simplest_config_that_loses(case):
    case.export.json["ablation_check"]["kept"] = -22.0


@pytest.mark.parametrize(("name", "variant", "doctor"), DOCTORS)
def test_a_check_fires_on_a_doctored_run_only(name, variant, doctor):
    check = next(each for each in CHECKS if each.__name__ == name)
    case = deepcopy(sound(variant))
    assert list(check(case)) == []
    doctor(case)
    assert list(check(case))


def test_every_check_has_a_doctored_run():
    assert {each.values[0] for each in DOCTORS} == {each.__name__ for each in CHECKS}


def test_a_kill_really_strikes():
    killed, resumed = sound("killed").sittings
    assert killed.mishap == "kill"
    assert 0 < len(killed.export.rows) < len(resumed.export.rows)


def doctor_every_claim(case):
    data = case.export.json
    data["verdict"]["ratio_interval"] = [5, 6]
    for member in data["front"]:
        member["intervals"]["cost"] = member["constraints"][0]["interval"] = [-2, -1]
        member["constraints"][0] |= {"constraint": "memory <= 0.1", "finding": "met"}
    if data["ablation"]:
        data["simplest"] = data["best"]["config"] | {"x": 0.999}
        data["ablation_check"]["interval"] = [5, 6]
    if case.export.baseline != "default":
        data["verdict"]["baseline"] = case.export.standings[-1]["candidate"]


@pytest.mark.parametrize(
    ("claim", "variant"),
    [
        (rates.RATIO_MISSED, "race"),
        (rates.POOR_RUNNER_UP, "no default"),
        (rates.LIMIT_MISSED, "limit"),
        (rates.FRONT_MISSED, "limit"),
        (rates.FALSE_MET, "limit"),
        (rates.SHARE_MISSED, "ablation"),
    ],
)
def test_a_doctored_claim_counts_as_wrong(claim, variant):
    case = deepcopy(sound(variant))
    doctor_every_claim(case)
    assert (claim, True) in rates.claims_in(case)


def test_a_finding_is_judged_by_the_solvers_truth():
    case = deepcopy(sound("race"))
    assert not dict(rates.claims_in(case)).get(rates.FALSE_BETTER)
    case.scenario = replace(case.scenario, solver=replace(case.scenario.solver, spread=0.0))
    assert dict(rates.claims_in(case))[rates.FALSE_BETTER]
    case.export.verdict["finding"] = "worse"
    assert dict(rates.claims_in(case))[rates.FALSE_WORSE]


@pytest.mark.parametrize(("errors", "is_reported"), [(14, False), (30, True)])
def test_a_rate_is_reported_once_chance_cannot_explain_it(errors, is_reported):
    tally = Tally(claims={rates.FALSE_BETTER: {seed: seed < errors for seed in range(200)}})
    assert ("TOO OFTEN" in "".join(tally.lines(examples=0))) == is_reported


def test_a_pin_changes_only_its_own_draw():
    free, pinned = draw(5).drawn, draw(5, {"moment": "0.0,0.95"}).drawn
    assert pinned["moment"] in (0.0, 0.95)
    assert pinned | {"moment": free["moment"]} == free
    with pytest.raises(ValueError, match="`moment` takes one of"):
        draw(5, {"moment": "soon"})
