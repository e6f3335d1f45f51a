import json
import math
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import racing
import stats
from racing._errors import InputError, RunError
from racing._formats.tables import read_means
from racing._spec.rule import RuleName
from tests.scenes import field, noisy

NAMES = get_args(RuleName)
VARIANTS = [
    *NAMES,
    {"cautious": False, "pacing": False},
    {"cautious": False, "pacing": False, "pairs": "all"},
    {"name": "f-race", "omnibus": "quade", "adjust": "hommel"},
    {"name": "f-race-sign", "omnibus": "aligned", "adjust": "li"},
    {"name": "f-race-mean-rank", "omnibus": "iman-davenport", "exact": True},
]
every_rule = pytest.mark.parametrize("rule", NAMES)
every_variant = pytest.mark.parametrize("rule", VARIANTS, ids=str)

awkward_tables = arrays(
    float,
    st.tuples(st.integers(2, 12), st.integers(2, 8)),
    elements=st.sampled_from([0.0, 1.0, 2.0, -1e-300, 1e30, math.inf, -math.inf]),
)


def race(rule, target=noisy, candidates=None, **options):
    options = {"budget": 400, "validation": 0, "workers": 0, **options}
    return racing.race(target, candidates or field(4, 3), range(9), rule=rule, **options)


@every_variant
@settings(max_examples=30)
@given(table=awkward_tables, copies=st.sampled_from([1, 6]), left=st.integers(0, 200))
def test_ties_and_infinities_never_drop_everyone(decide, rule, table, copies, left):
    table = np.tile(table, (copies, 1))
    drops = decide(rule, table, budget=table.size + left)
    assert len(drops) < table.shape[1]
    for loser, drop in drops.items():
        assert int(drop.rival) != loser
        assert not any(isinstance(x, float) and math.isnan(x) for x in drop.evidence.values())


@every_variant
@pytest.mark.parametrize("cost", [0.0, math.inf, -math.inf])
def test_where_all_tie_nobody_is_worse(decide, rule, cost):
    drops = decide(rule, np.full((40, 4), cost))
    assert {drop.reason for drop in drops.values()} <= {"indistinguishable"}


@every_variant
def test_a_circle_of_defeats_leaves_somebody(decide, rule):
    assert len(decide(rule, [[0, 1, 2], [1, 2, 0], [2, 0, 1]] * 100)) < 3


@every_variant
@pytest.mark.parametrize("count", [2, 4])
def test_when_all_blocks_agree_only_the_best_stays(decide, rule, count):
    drops = decide(rule, np.arange(count) + 0.1 * np.random.default_rng(0).random((60, count)))
    assert set(drops) == set(range(1, count))


@every_rule
@pytest.mark.parametrize(("direction", "best"), [("minimize", "l0"), ("maximize", "l3")])
def test_an_easy_race_stops_early_and_says_why(rule, direction, best):
    result = race(rule, direction=direction)
    assert (result.best.name, result.survivors) == (best, [best])
    assert result.criterion == ("mean cost" if rule == "t-race" else "mean rank")
    assert result.stop_reason.startswith("one candidate is left")
    assert result.evaluation_count < 100
    for each in result.eliminations:
        assert (each.reason, each.round >= 1, each.blocks >= 5) == ("worse", True, True)
        assert each.rival in field(4).keys() - {each.candidate}
        assert json.loads(json.dumps(each.evidence))["test"]


@every_rule
def test_nobody_goes_before_the_first_test(rule):
    result = race({"name": rule, "first_test": 17}, candidates=field(12, 3), budget=260)
    assert min(each.blocks for each in result.eliminations) == 17


@every_rule
@pytest.mark.parametrize("fault", [None, math.nan, math.inf, ValueError])
def test_a_candidate_that_always_fails_is_dropped(rule, fault):
    def target(config, instance, seed):
        if config["level"] > 0:
            return noisy(config, instance, seed)
        if fault is ValueError:
            raise fault
        return fault

    result = race(rule, target, field(3, 3))
    assert result.survivors == ["l1"]


@every_rule
@pytest.mark.parametrize(
    ("name", "direction"),
    [("sat12-industrial-par10.csv", "minimize"), ("openml-weka-accuracy.csv", "maximize")],
)
def test_a_solver_table_is_raced_to_one_of_its_best(shared, tmp_path, rule, name, direction):
    path = shared / "solver-tables" / name
    spec = {"target": {"table": str(path)}, "direction": direction, "rule": rule}
    (tmp_path / "race.yaml").write_text(json.dumps(spec))
    result = racing.run(tmp_path / "race.yaml", workers=0)
    table = read_means(path)
    means = table.mean() * (1 if direction == "minimize" else -1)
    scores = means if rule == "t-race" else stats.mean_ranks(table, direction=direction)
    scores = dict(zip(table.columns, scores, strict=True))
    assert sorted(scores, key=scores.get).index(result.best.name) < len(scores) / 3
    assert result.evaluation_count < 0.7 * table.size
    assert "budget" not in {each.reason for each in result.eliminations}


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("baysian", "bayesian"),
        ({"name": "anytime", "pacing": False}, "applies to bayesian, t-race, not anytime"),
        ({"name": "f-race", "exact": True}, "applies to f-race-mean-rank"),
        ({"name": "bayesian", "omnibus": "quade"}, "applies to f-race"),
        ({"pairs": "every"}, "not known"),
        ({"alpha": 0.5}, "less than 0.5"),
    ],
)
def test_a_mistaken_option_is_named(rule, message):
    with pytest.raises(InputError, match=message):
        race(rule)


def test_a_users_own_rule_drops_with_its_own_reason_and_evidence():
    class DropTheLast:
        criterion = "mean cost"

        def decide(self, view):
            first, *_, last = view.order("mean cost")
            evidence = {"spent": np.int64(view.spent), "blocks": len(view.costs)}
            yield racing.Drop(
                view.names[last], rival=view.names[first], reason="last", evidence=evidence
            )

    result = race(DropTheLast())
    assert [each.candidate for each in result.eliminations] == ["l3", "l2", "l1"]
    first = result.eliminations[0]
    assert (first.reason, first.rival) == ("last", "l0")
    assert first.evidence == {"spent": 20, "blocks": 5}
    assert result.criterion == "mean cost"


def test_a_users_rule_cannot_drop_everyone():
    class DropAll:
        def decide(self, view):
            return [racing.Drop(name) for name in view.names]

    assert race(DropAll()).survivors == ["l0"]


@pytest.mark.parametrize("answer", [["l1"], [racing.Drop("nobody")], None, racing.Drop("l1")])
def test_a_users_rule_that_answers_wrongly_is_told_how(answer):
    class Confused:
        def decide(self, view):
            return answer

    with pytest.raises(RunError, match=r"must return a racing\.Drop for each loser"):
        race(Confused())
