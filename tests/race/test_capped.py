"""Races for run time over fixed candidates."""

import random
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import racing
from tests.scenes import DropsNobody, field, outcome_of, play_capped, work

CUTOFF = 100_000
PAR = {"par": {"bound": CUTOFF, "factor": 10}}
RULES = ["bayesian", "f-race", "f-race-sign", "f-race-mean-rank", "t-race"]


def race(candidates, budget, target=work, instances=range(10), rng=None, **options):
    budget = {"total_cost": budget} if isinstance(budget, float) else budget
    options = {"capping": True, "budget": budget} | PAR | options
    return play_capped(racing.Race(candidates, instances, **options), target, rng)


def worst_first(count, gap):
    return dict(reversed(field(count, gap).items()))


def newest(result):
    """The last evaluation of each cell of the race."""
    table = result.evaluations.query("stage == 'race'")
    return table.drop_duplicates(["candidate", "instance", "seed"], keep="last")


@pytest.mark.parametrize(
    "rule", [*RULES, DropsNobody()], ids=lambda rule: rule if isinstance(rule, str) else "own"
)
def test_every_rule_finds_the_fastest_and_the_finalists_have_only_full_runs(rule):
    result = race(worst_first(20, 0.4), 2e6, rule=rule)
    assert (result.best.name, result.criterion) == ("l0", "mean cost")
    assert (result.evaluations.status == "capped").sum() > 20
    assert set(newest(result).query("candidate == 'l0'").status) == {"ok"}
    assert set(result.evaluations.query("stage == 'validation'").cap) == {CUTOFF}
    assert result.verdict.finding == "better"


def test_the_rule_with_a_guarantee_is_refused_with_the_reason():
    with pytest.raises(racing.InputError, match="cannot keep that promise"):
        race(field(3), 100, rule="anytime")


@pytest.mark.parametrize("rule", RULES)
def test_a_steady_candidate_beats_those_that_are_usually_faster_and_rarely_time_out(rule):
    """The steady one's PAR10 is 15. The others have 10 + 10,000 / 50."""

    def target(config, instance, seed):
        luck = random.Random(f"{config} {seed}").random()
        return 14 + 2 * luck if config["level"] == 0 else 1000 if luck < 0.02 else 9 + 2 * luck

    par = {"bound": 1000, "factor": 10}
    winners = [race(field(3), 3e4, target, rule=rule, par=par, seed=s).best.name for s in range(3)]
    assert winners == ["l0"] * 3


def test_a_candidate_that_is_slow_on_its_first_instance_can_win():
    first = racing.Race(field(2), range(20), budget=99, hold_back=False).ask()[0].instance

    def target(config, instance, seed):
        return 40 if config["level"] else 300 if instance == first else 10

    result = race(field(8), 4e4, target, range(20), hold_back=False)
    assert result.evaluations.iloc[0][["candidate", "instance"]].tolist() == ["l0", str(first)]
    assert result.best.name == "l0"


@pytest.mark.parametrize("count", [2, 3, 30])
@pytest.mark.parametrize("currency", ["total_cost", "target_seconds"])
def test_a_budget_below_one_time_out_each_finds_the_only_candidate_that_finishes(count, currency):
    def target(config, instance, seed):
        return 1e9 if config["level"] else 0.02 * CUTOFF

    result = race(worst_first(count, 1), {currency: 0.5 * count * CUTOFF}, target)
    assert (result.best.name, result.finished) == ("l0", True)


def test_where_nothing_finishes_the_default_is_named_with_a_warning():
    result = race(field(5) | {"default": {"level": 1}}, 1e4, lambda *_: 1e9)
    assert result.best.name == "default"
    assert result.criterion == "mean cost under caps"
    assert "No run finished within its cap" in result.warnings[0]
    assert "raise the budget" in result.warnings[0]


def test_one_unsolvable_instance_does_not_swallow_a_small_budget():
    first = racing.Race(field(2), range(10), budget=99).ask()[0].instance

    def target(config, instance, seed):
        return 1e9 if instance == first else 100 * (1 + config["level"])

    assert race(worst_first(6, 1), 3e4, target).best.name == "l0"


def test_under_a_budget_of_evaluations_caps_save_work():
    def target(config, instance, seed):
        return work(config, 3, seed)

    options = {"rule": "t-race", "validation": 0, "target": target}
    with_caps, without = (
        race(worst_first(12, 0.6), 150, capping=x, **options) for x in (True, False)
    )
    assert with_caps.best.name == without.best.name == "l0"
    assert with_caps.evaluation_count <= 150
    assert with_caps.evaluations.seconds.sum() < 0.5 * without.evaluations.seconds.sum()


def test_those_that_get_a_second_look_are_capped_and_do_not_become_the_runner_up():
    result = race(worst_first(12, 1), 2e5, lambda c, i, s: work(c, 3, s), rule="t-race")
    assert (result.best.name, result.verdict.baseline) == ("l0", "l1")
    assert {each.reason for each in result.eliminations} == {"worse"}
    assert result.evaluations.cost.max() < CUTOFF / 10


def test_the_rule_ends_a_clear_race_early():
    result = race(field(2, 4), 1e12, rule="f-race-sign", validation=0)
    (gone,) = result.eliminations
    assert (gone.reason, gone.rival, result.stop_reason) == ("worse", "l0", "one candidate is left")
    assert result.evaluation_count < 60


def test_a_rule_sees_caps_as_costs_but_cannot_drop_for_a_rival_that_was_capped():
    seen = []

    class SidesWithTheSlowest:
        def decide(self, view):
            seen.append(view.costs.max())
            return [racing.Drop(name, rival=view.names[-1]) for name in view.names[:-1]]

    def target(config, instance, seed):
        return [10, 50, 1e9][int(config["level"])]

    result = race(field(3, 1), 3e4, target, range(999), rule=SidesWithTheSlowest(), validation=0)
    assert seen[0] == 0.1 * 3e4 / 3
    assert [(each.candidate, each.reason) for each in result.eliminations] == [("l2", "budget")]


def test_evidence_has_no_mean_of_capped_runs():
    result = race(field(2, 4), 1e5, lambda c, i, s: work(c, 3, s), rule="t-race", validation=0)
    evidence = result.eliminations[0].evidence
    assert evidence["capped_runs"] == (newest(result).status == "capped").sum() > 0
    assert "mean_difference" not in evidence


def test_with_few_instances_the_answer_is_exact_and_hopeless_runs_are_not_finished():
    costs = {0: [50, 60, 7000], 1: [5, 6, 9000], 2: [1e9, 1e9, 1e9], 3: [1e9, 1, 1]}
    options = {"deterministic": True, "instances": range(3), "width": 1}
    result = race(field(4, 1), 2e5, lambda c, i, s: costs[c["level"]][i], **options)
    assert result.best.name == "l0"
    assert sorted(newest(result).query("candidate == 'l0'").cost) == costs[0]
    assert result.evaluations.cost.max() < CUTOFF / 4
    assert result.evaluations.cost.sum() < 1e5


def test_a_candidate_that_crashes_at_once_is_not_taken_for_fast():
    def target(config, instance, seed):
        crashes = config["level"] == 0 and instance % 2
        return float("nan") if crashes else work(config, 5, seed)

    run = racing.Race(field(4, 0.5), range(10), budget={"total_cost": 2e5}, capping=True, **PAR)
    while not run.done:
        for job in run.ask():
            run.tell(job, min(target(job.config, job.instance, job.seed), job.cap))
    assert run.result().best.name == "l1"


def test_an_extension_brings_back_those_that_a_small_budget_dropped(tmp_path):
    def target(config, instance, seed):
        """`l0` has the least mean, but it is the slowest on all that a low cap lets finish."""
        if instance < 5:
            return 10 if config["level"] else 40
        return 4000 + 100 * config["level"] if config["level"] else 2000

    options = {"out": tmp_path, "validation": 0, "target": target}
    small = race(worst_first(12, 1), 1e4, **options)
    assert ("l0", "budget") in [(each.candidate, each.reason) for each in small.eliminations]
    large = race(worst_first(12, 1), 2e6, **options)
    assert large.best.name == "l0"
    assert large.evaluations.iloc[: small.evaluation_count].equals(small.evaluations)


def test_a_budget_of_seconds_is_turned_into_caps_on_a_count_of_work():
    def target(config, instance, seed, *, context):
        count = min(1e6 * work(config, 3, seed), context.cap)
        return racing.Outcome(count, seconds=0.01 + count / 1e8)

    options = {"budget": {"target_seconds": 300}, "par": {"bound": 1e12, "factor": 10}}
    result = racing.race(target, worst_first(8, 1), range(5), capping=True, workers=0, **options)
    assert result.best.name == "l0"
    assert result.evaluations.query("stage == 'race'").seconds.max() < 30


@pytest.mark.parametrize("offset", [0, -5])
def test_costs_of_zero_or_less_still_get_caps_above_zero(offset):
    def target(config, instance, seed):
        return offset + config["level"] * (1 + seed % 7)

    result = racing.race(target, field(5, 1), [0], budget=200, capping=True, workers=0, **PAR)
    assert result.best.name == "l0"
    assert result.evaluations.cap.min() > 0


@settings(max_examples=15)
@given(
    budgets=st.lists(st.floats(1e3, 1e5), min_size=2, max_size=3),
    currency=st.sampled_from(["total_cost", "target_seconds"]),
    lookahead=st.integers(0, 2),
    group_size=st.sampled_from([1, 5]),
    deterministic=st.booleans(),
)
def test_extensions_repeat_no_finished_run(tmp_path_factory, budgets, currency, **options):
    out, rng = tmp_path_factory.mktemp("run"), random.Random(0)
    for total in accumulate(budgets):
        result = race(field(9), {currency: total}, out=out, rng=rng, **options)
        assert outcome_of(racing.load(out)) == outcome_of(result)
    finished = result.evaluations.query("status == 'ok'")
    assert not finished.duplicated(["candidate", "instance", "seed"]).any()
    assert "budget" not in result.stop_reason or result.evaluations.cost.sum() >= 0.9 * total


@settings(max_examples=40)
@given(
    count=st.integers(1, 12),
    budget=st.one_of(st.integers(40, 200), st.floats(1, 1e6)),
    width=st.integers(1, 30),
    lookahead=st.integers(0, 3),
    deterministic=st.booleans(),
    order=st.integers(0, 99),
)
def test_any_order_of_completion_gives_one_answer_and_repeats_only_capped_runs(
    count, budget, width, lookahead, deterministic, order
):
    options = {"width": width, "lookahead": lookahead, "deterministic": deterministic}
    result = race(field(count), budget, **options)
    shuffled = race(field(count), budget, rng=random.Random(order), **options)
    assert outcome_of(shuffled) == outcome_of(result)
    table = result.evaluations
    on_top = 2 if table.stage.iloc[-1] == "validation" else 1  # the verdict finishes its block
    assert (len(table) if isinstance(budget, int) else table.cost[:-on_top].sum()) <= budget
    for _, runs in table.groupby(["candidate", "instance", "seed"]):
        assert set(runs.status[:-1]) <= {"capped"}
        assert (runs.cap.diff()[1:] > 0).all()
