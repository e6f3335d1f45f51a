import random

import pytest

import racing
from tests.scenes import field


def first_drops(budget, count=20, instances=100, **options):
    """Those of the first decision, in a race of equals that no test can tell apart."""

    def target(config, instance, seed):
        return random.Random(f"{config} {instance}").random()

    usual = {"validation": 0, "workers": 0, "width": 1}
    result = racing.race(target, field(count), range(instances), budget=budget, **usual | options)
    drops = [each for each in result.eliminations if each.round == 1]
    assert {each.reason for each in drops} <= {"budget"}
    return drops, result


def test_less_budget_keeps_fewer_but_at_least_two():
    counts = [20 - len(first_drops(100 + left)[0]) for left in (2, 30, 100, 2000)]
    assert counts == sorted(set(counts))
    assert (counts[0], counts[-1]) == (2, 20)


def test_the_worst_ranks_go_and_say_why():
    drops, result = first_drops(200)
    costs = result.evaluations.query("round == 1").pivot(index="instance", columns="candidate")
    ranks, gone = costs["cost"].rank(axis=1).mean(), [each.candidate for each in drops]
    assert ranks[gone].min() >= ranks.drop(gone).max()
    last = max(drops, key=lambda each: each.evidence["place"])
    assert (ranks[last.candidate], ranks[last.rival]) == (ranks.max(), ranks.min())
    assert last.evidence == {"place": 20, "kept": 20 - len(drops), "evaluations_left": 100}


@pytest.mark.parametrize("left", [0, 1])
def test_nobody_goes_when_it_would_buy_nothing(left):
    assert not first_drops(100 + left)[0]


def test_a_small_field_is_not_paced():
    assert not first_drops(40, count=6)[0]
    assert first_drops(45, count=7)[0]


def test_blocks_that_do_not_exist_need_no_budget():
    few = {"instances": 9, "deterministic": True}
    assert not first_drops(180, **few)[0]
    assert len(first_drops(140, **few)[0]) < len(first_drops(140)[0])


@pytest.mark.parametrize("rule", [{"pacing": False}, "anytime"])
def test_without_pacing_the_budget_drops_nobody(rule):
    assert not first_drops(110, rule=rule)[0]
