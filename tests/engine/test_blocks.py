"""Which instances a run meets, and in which order."""

from collections import Counter

import pytest

import racing
from racing._engine.blocks import Blocks
from tests.scenes import DropsNobody, field, noisy


def met(count, **options):
    """The instances of the race in their order, and those of the verdict."""
    options = {"budget": 400, "rule": DropsNobody(), "workers": 0} | options
    table = racing.race(noisy, field(2), range(count), **options).evaluations
    table = table[table.candidate == "l0"]
    stages = (table[table.stage == stage] for stage in ("race", "validation"))
    return [[int(each) for each in stage.instance] for stage in stages]


def test_the_blocks_are_those_of_release_1_0():
    blocks = Blocks([0, 2, 3, 7], 5, "race", 1)
    assert [blocks[position] for position in range(6)] == [
        (7, 877816435),
        (2, 72423081),
        (3, 2126579962),
        (0, 1353649608),
        (2, 705081352),
        (0, 1137424440),
    ]


@pytest.mark.parametrize("seed", range(5))
def test_a_list_sorted_by_kind_is_sampled_evenly_from_the_first_blocks_on(seed):
    raced, fresh = met(80, seed=seed)
    assert Counter(each // 20 for each in set(fresh)) == dict.fromkeys(range(4), 4)
    for order in (raced[:4], raced[4:8], fresh[:4]):
        assert {each // 20 for each in order} == {0, 1, 2, 3}


def test_a_list_that_alternates_between_kinds_is_not_met_in_step():
    firsts = [Blocks(range(64), seed, "race", 1, "spread") for seed in range(50)]
    odd = [sum(blocks[at][0] % 2 for at in range(16)) for blocks in firsts]
    assert 2 <= min(odd) < max(odd) <= 14


def test_without_hold_back_every_instance_is_raced_on():
    assert len(set(met(30)[0])) == 24
    raced, fresh = met(30, hold_back=False)
    assert set(raced) == set(range(30))
    assert len(fresh) == 20


@pytest.mark.parametrize("hold_back", [True, False])
def test_groups_are_shuffled_and_held_back_whole(hold_back):
    raced, fresh = met(42, group_size=3, hold_back=hold_back)
    for order in (raced[:108], fresh[:18]):
        firsts = order[::3]
        assert {first % 3 for first in firsts} == {0}
        assert order == [first + step for first in firsts for step in range(3)]
    count = 36 if hold_back else 42
    assert len(set(raced)) == count
    assert sorted(raced[:count]) != raced[:count] != raced[count : 2 * count]
    assert set(raced).isdisjoint(fresh) == hold_back


def test_groups_must_divide_the_instances_but_not_the_test_instances():
    with pytest.raises(racing.InputError, match="7 instances do not divide into groups of 3"):
        met(7, group_size=3)
    assert set(met(6, group_size=3, test_instances=range(10, 17))[1]) == set(range(10, 17))
