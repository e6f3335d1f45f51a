import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import racing
from tests.scenes import DropsNobody, bowl, cube, field, noisy, outcome_of


def play(run, target=noisy, rng=None):
    """Tell jobs in order, or else one at a time from anywhere among those handed out."""
    waiting = []
    while not run.done:
        waiting += run.ask()
        job = waiting.pop(rng.randrange(len(waiting)) if rng else 0)
        run.tell(job, target(job.config, job.instance, job.seed))
    assert not waiting
    return run.result()


@given(
    count=st.integers(2, 9),
    budget=st.integers(9, 250),
    width=st.integers(1, 30),
    lookahead=st.integers(0, 3),
    rule=st.sampled_from(["bayesian", "f-race", "t-race"]),
    order=st.integers(0, 99),
)
def test_a_race_is_the_same_in_any_order_of_completion(
    count, budget, width, lookahead, rule, order
):
    options = {"budget": budget, "width": width, "lookahead": lookahead, "rule": rule}
    in_order = play(racing.Race(field(count), range(7), **options))
    shuffled = play(racing.Race(field(count), range(7), **options), rng=random.Random(order))
    assert outcome_of(shuffled) == outcome_of(in_order)
    assert in_order.evaluation_count <= budget
    assert not in_order.evaluations.duplicated(["candidate", "instance", "seed"]).any()


@settings(max_examples=6)
@given(width=st.integers(1, 30), lookahead=st.integers(0, 3), order=st.integers(0, 99))
def test_a_tuning_is_the_same_in_any_order_of_completion(width, lookahead, order):
    options = {"budget": 130, "width": width, "lookahead": lookahead}
    in_order = play(racing.Tuning(cube(3), range(7), **options), bowl)
    shuffled = play(racing.Tuning(cube(3), range(7), **options), bowl, random.Random(order))
    assert outcome_of(shuffled) == outcome_of(in_order)
    assert in_order.evaluation_count <= 130


def test_the_seed_changes_the_blocks():
    seeds = [
        {job.seed for job in racing.Race(field(2), [0], budget=50, seed=s).ask()} for s in (1, 2)
    ]
    assert not seeds[0] & seeds[1]
    assert all(0 < seed < 2**31 for seed in seeds[0])


def test_a_round_holds_at_least_width_evaluations_as_the_field_shrinks():
    result = play(racing.Race(field(12, 0.5), range(7), budget=900, width=40, validation=0))
    rounds = result.evaluations.groupby("round")
    assert rounds["candidate"].nunique().iloc[-1] < 12
    assert (rounds.size().iloc[:-2] >= 40).all()


def test_a_later_round_is_planned_only_when_the_oldest_is_decided():
    race = racing.Race(field(2), range(7), budget=900, width=10, lookahead=2, rule=DropsNobody())
    jobs = race.ask()
    assert len(jobs) == 30
    for job in jobs[1:]:
        race.tell(job, 1.0)
    assert race.ask() == []
    race.tell(jobs[0], 1.0)
    assert len(race.ask()) == 30


def test_a_decision_sees_no_later_round():
    seen = []

    class Watches:
        def decide(self, view):
            seen.append(len(view.costs))
            return []

    race = racing.Race(field(2), range(7), budget=30, width=10, lookahead=2, rule=Watches())
    for job in reversed(race.ask()):
        race.tell(job, 1.0)
    assert seen == [5, 10, 15]


def test_planned_evaluations_of_a_dropped_candidate_are_still_run_and_charged():
    result = play(racing.Race(field(2, 100), [0], budget=90, width=10, lookahead=2, rule="t-race"))
    assert result.eliminations[0].blocks == 5
    assert Counter(result.evaluations["candidate"]) == {"l0": 15, "l1": 15}


def test_when_the_budget_ends_in_a_round_finalists_have_met_the_same_blocks():
    result = play(racing.Race(field(3), range(7), budget=50, width=20, rule=DropsNobody()))
    blocks = result.evaluations.groupby("candidate")["seed"].apply(list)
    assert blocks["l0"] == blocks["l1"] == blocks["l2"]
    assert result.evaluation_count == 48
    assert "2 of the 50 evaluations were not used" in result.stop_reason


@pytest.mark.parametrize("seed", range(5))
def test_a_config_that_wins_on_3_of_18_instances_loses(seed):
    def target(config, instance, seed):
        return float((instance < 3) != config["specialist"])

    candidates = {"specialist": {"specialist": True}, "steady": {"specialist": False}}
    result = racing.race(target, candidates, range(18), budget=400, seed=seed, workers=0)
    assert result.best.name == "steady"
    raced = Counter(result.evaluations.query("stage == 'race' and candidate == 'steady'").instance)
    assert max(raced.values()) - min(raced[str(instance)] for instance in range(18)) <= 1


def test_a_deterministic_target_is_never_run_twice_on_one_instance():
    calls = Counter()

    def target(config, instance, seed):
        calls[config["level"], instance] += 1
        return 1.0

    result = racing.race(target, field(3), range(8), budget=500, deterministic=True, workers=0)
    assert len(calls) == 24
    assert set(calls.values()) == {1}
    assert "every instance has been run" in result.stop_reason


def test_too_small_a_budget_states_the_minimum_before_any_call():
    with pytest.raises(racing.InputError, match="The minimum is 40"):
        racing.race(pytest.fail, field(20), [1], budget=39, validation=10, workers=0)


def test_maximizing_picks_the_largest():
    result = racing.race(noisy, field(4, 3), range(5), budget=200, direction="maximize", workers=0)
    assert result.best.name == "l3"


def test_a_single_candidate_is_run_and_named():
    result = racing.race(noisy, field(1), range(5), budget=200, workers=0)
    assert (result.best.name, result.verdict.finding) == ("l0", "not validated")


def test_100_000_evaluations_take_few_rounds_so_that_testing_stays_cheap():
    result = racing.race(
        lambda *_: 0.0, field(10), range(50), budget=100_000, width=1, rule=DropsNobody(), workers=0
    )
    assert result.evaluation_count == 100_000
    assert result.evaluations["round"].max() < 400
