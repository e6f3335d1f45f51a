import math
import random

import numpy as np
import pytest

import racing
from racing._spec import RuleSpec
from tests.scenes import outcome_of, play_capped

ONE_PER_CENT = {"margin": "1%"}
CLOSE, AHEAD, BEHIND = [100, 100.5], [100, 102], [102, 100]
GAPS = {"a": 0, "b": 0.02, "c": 0.05, "d": 0.1, "slow": 150, "slower": 400}
FIELD = {name: {"gap": gap} for name, gap in GAPS.items()}


def reasons(drops):
    return {column: drop.reason for column, drop in drops.items()}


def seconds(config, instance, seed):
    luck = random.Random(f"{config} {instance} {seed}").gauss(0, 0.3)
    return (1 + instance) * (100 + config["gap"] + luck)


def race(target=seconds, rule=ONE_PER_CENT, **options):
    return racing.race(target, FIELD, range(10), rule=rule, workers=0, **{"budget": 600} | options)


def test_fourteen_close_blocks_make_a_tie_and_not_a_defeat(decide):
    assert reasons(decide("bayesian", [CLOSE] * 7)) == {1: "worse"}
    assert not decide(ONE_PER_CENT, [CLOSE] * 13)
    drop = decide(ONE_PER_CENT, [CLOSE] * 14)[1]
    assert (drop.reason, drop.rival) == ("indistinguishable", "0")
    assert drop.evidence == pytest.approx(
        {"margin": "1%", "bayes_factor": (2**15 - 1) / 15, "wins": 0, "ties": 14, "losses": 0}
    )


@pytest.mark.parametrize(
    ("margin", "row", "is_tie"),
    [
        ("1%", [100, 101], True),
        ("1%", [100, 101.01], False),
        ("1%", [-101, -100], True),
        ("1%", [-101.01, -100], False),
        ("100%", [0, 1e-300], False),
        ("100%", [-1e-9, 1e-9], False),
        ("100%", [-1.7e308, 1.7e308], False),
        ("100%", [1.7e308, math.inf], False),
        (0.01, [0.80, 0.81], True),
        (0.01, [-0.005, 0.005], True),
        (0.01, [0, 0.011], False),
        (1e308, [-math.inf, 0], False),
    ],
)
def test_what_counts_as_a_tie(decide, margin, row, is_tie):
    expected = "indistinguishable" if is_tie else "worse"
    assert reasons(decide({"margin": margin}, [row] * 14)) == {1: expected}


def test_many_small_wins_lose_to_a_few_that_matter(decide):
    table = [CLOSE] * 30 + [BEHIND] * 8
    assert reasons(decide("bayesian", table)) == {1: "worse"}
    assert reasons(decide(ONE_PER_CENT, table)) == {0: "worse"}


def test_a_rival_that_is_mostly_far_behind_is_not_called_a_tie(decide):
    assert not decide(ONE_PER_CENT, [AHEAD] * 9 + [CLOSE] * 4 + [BEHIND] * 2)


def test_a_rival_that_may_be_better_stays(decide):
    assert not decide(ONE_PER_CENT, [AHEAD, BEHIND, CLOSE] * 5)


@pytest.mark.parametrize("same", [0, 3000, math.inf])
def test_blocks_that_are_too_easy_or_too_hard_for_both_show_nothing(decide, same):
    assert not decide(ONE_PER_CENT, [[same, same]] * 20 + [CLOSE] * 2)


def test_a_leader_that_fails_more_often_replaces_nobody(decide):
    table = [CLOSE] * 20 + [AHEAD] * 2
    assert decide(ONE_PER_CENT, [*table, BEHIND])
    assert not decide(ONE_PER_CENT, [*table, [math.inf, 100]])


def test_no_drop_is_for_a_rival_that_leaves_or_has_the_worse_record(decide):
    rng, count = np.random.default_rng(0), 0
    for _ in range(60):
        costs = rng.choice([0, 0.6, 1.2, 1.8, np.inf], (25, 14), p=[0.3, 0.3, 0.2, 0.17, 0.03])
        drops = decide({"margin": 1}, costs)
        count += len(drops)
        for column, drop in drops.items():
            own, rival = costs[:, column], costs[:, int(drop.rival)]
            assert int(drop.rival) not in drops
            assert sum(own + 1 < rival) <= sum(rival + 1 < own)
    assert count > 60


@pytest.mark.parametrize(
    ("target", "margin", "options"),
    [
        (seconds, "1%", {}),
        (seconds, "1%", {"par": {"bound": 1200, "factor": 10}}),
        (lambda *job: 1 / seconds(*job), "1%", {"direction": "maximize"}),
        (lambda *job: -1 / seconds(*job), "1%", {}),
        (lambda c, i, s: seconds(c, 0, s) - 100, 1, {}),
        (lambda c, i, s: seconds(c, i, s) if i != 3 else math.inf, "1%", {}),
    ],
)
def test_a_race_ends_once_its_survivors_are_equivalent(target, margin, options):
    result = race(target, {"margin": margin}, **options)
    assert result.best.name in "abcd"
    assert len(result.evaluations) < 200
    assert f"were equivalent, within the margin of {margin}" in result.stop_reason
    assert result.verdict.finding == "equivalent"
    assert not any("Rank and mean" in warning for warning in result.warnings)


def test_without_a_margin_the_same_race_goes_on():
    assert len(race(rule="bayesian").evaluations) > 400
    assert outcome_of(race(rule={"margin": 0}, budget=99)) == outcome_of(race(rule={}, budget=99))


def test_a_capped_race_ends_too():
    def calls(rule):
        options = {"capping": True, "max_cap": 9000, "budget": 600, "validation": 0}
        run = racing.Race(FIELD, range(10), rule=rule, **options)
        result = play_capped(run, seconds)
        assert result.best.name in "abcd"
        return len(result.evaluations)

    assert calls(ONE_PER_CENT) < calls("bayesian") / 2


@pytest.mark.parametrize("options", [{}, {"search": "iterated"}])
def test_the_races_of_a_tuning_use_it(options):
    rule = ONE_PER_CENT | {"alpha": 0.25}  # so that the short final race has enough blocks
    space = {"gap": {"range": [0.0, 0.2], "default": 0.1}}
    result = racing.tune(seconds, space, range(10), budget=600, rule=rule, workers=0, **options)
    assert any(each.evidence.get("margin") == "1%" for each in result.eliminations)
    assert result.verdict.finding == "equivalent"


def test_it_resumes_and_extends_under_the_same_margin_only(tmp_path):
    calls = []

    def interrupted(*job):
        calls.append(job)
        if len(calls) == 35:
            raise KeyboardInterrupt
        return seconds(*job)

    assert race(interrupted, out=tmp_path).verdict.finding == "not validated"
    result = race(interrupted, {"margin": "1.0 %"}, out=tmp_path)
    assert outcome_of(result)[1] == outcome_of(race())[1]
    assert racing.load(tmp_path).verdict == result.verdict
    assert race(interrupted, out=tmp_path, budget=900).eliminations == result.eliminations
    with pytest.raises(racing.InputError, match='margin: was "1%", is now 1'):
        race(interrupted, {"margin": 1}, out=tmp_path, budget=900)


@pytest.mark.parametrize(
    ("written", "stored"), [(" 0.50 % ", "0.5%"), ("1e-3", 0.001), (np.float32(2), 2), ("0%", None)]
)
def test_how_a_margin_may_be_written(written, stored):
    assert RuleSpec(margin=written).margin == stored


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        *(
            ({"margin": bad}, "rule.margin: must be a percentage, such as 1%, or a difference")
            for bad in (-1, "-1%", "1,5%", "%", "2 s", True, math.nan, math.inf, [1], 10**400)
        ),
        ({"margin": "150%"}, "must be at most 100%"),
        ({"margin": 1, "name": "t-race"}, "this applies to bayesian, not t-race"),
        ({"margin": 1, "pairs": "all"}, "Remove `pairs: all`"),
    ],
)
def test_a_bad_margin_is_refused(rule, message):
    with pytest.raises(racing.InputError, match=message):
        race(rule=rule)


def test_a_rival_that_fails_more_often_is_no_tie(decide):
    drops = decide(ONE_PER_CENT, [CLOSE] * 12 + [[100, math.inf]] * 3)
    assert "indistinguishable" not in reasons(drops).values()
