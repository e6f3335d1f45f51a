from itertools import combinations
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stats
from stats._adjust import Adjustment

p_value = st.sampled_from([0, 0.01, 0.05, 1]) | st.floats(1e-12, 1)
families = st.lists(p_value, min_size=1, max_size=7).map(np.array)


@st.composite
def pair_families(draw):
    k = draw(st.integers(2, 6))
    return k, {pair: draw(p_value) for pair in combinations(range(k), 2)}


def closed_test(p, local_p):
    subsets = [s for size in range(1, len(p) + 1) for s in combinations(range(len(p)), size)]
    return [
        min(1, max(local_p(np.sort(p[list(s)])) for s in subsets if i in s)) for i in range(len(p))
    ]


@pytest.mark.parametrize(
    ("method", "local_p"),
    [
        ("holm", lambda p: len(p) * p[0]),
        ("holland", lambda p: 1 - (1 - p[0]) ** len(p)),
        ("hochberg", lambda p: min(p * np.arange(len(p), 0, -1))),
        ("hommel", lambda p: min(len(p) * p / np.arange(1, len(p) + 1))),
    ],
)
@given(p=families)
def test_stepwise_procedures_equal_their_closed_tests(method, local_p, p):
    assert stats.adjust(p, method) == pytest.approx(closed_test(p, local_p))


@given(pair_families())
def test_bergmann_hommel_equals_its_definition_on_exhaustive_sets(family):
    k, p = family
    bounds = {s: len(s) * min(p[pair] for pair in s) for s in stats.exhaustive_sets(k)}
    expected = [min(1, max(bound for s, bound in bounds.items() if pair in s)) for pair in p]
    assert stats.adjust(list(p.values()), "bergmann-hommel") == pytest.approx(expected)


@given(pair_families())
def test_each_use_of_logic_only_adds_power(family):
    p = list(family[1].values())
    methods = ["bergmann-hommel", "bergmann-hommel-monotone", "shaffer", "holm", "bonferroni"]
    assert (np.diff([stats.adjust(p, method) for method in methods], axis=0) >= -1e-15).all()


def test_shaffers_multipliers_for_five_algorithms():
    p = 10.0 ** np.arange(-12, -2)
    assert stats.adjust(p, "shaffer") / p == pytest.approx([10, 6, 6, 6, 6, 4, 4, 3, 2, 1])


def test_exhaustive_sets_are_the_partitions_but_one():
    assert [len(set(stats.exhaustive_sets(k))) for k in (2, 3, 4, 5)] == [1, 4, 14, 51]


def test_rom_steps_up():
    assert stats.adjust([0.03, 0.04, 0.045], "rom") == pytest.approx([0.045] * 3)


def test_roms_third_critical_value_is_his_closed_form():
    assert 0.1 / stats.rom_multipliers(3, alpha=0.1)[2] == pytest.approx((0.1 + 0.1**2 / 4) / 3)


def test_roms_multipliers_tend_to_sidaks():
    assert stats.rom_multipliers(1000)[-1] / 1000 == pytest.approx(-0.05 / np.log(0.95), rel=1e-4)


def test_inverted_rom_is_the_level_at_which_rom_starts_to_reject():
    p = [0.001, 0.02, 0.004, 0.3, 0.07]
    for i, level in enumerate(stats.adjust(p, "rom-inverted")):
        assert stats.adjust(p, "rom", alpha=level)[i] == pytest.approx(level)


def test_finner_divides_in_the_exponent():
    assert stats.adjust([0.01, 0.1, 0.5], "finner") == pytest.approx(
        [1 - 0.99**3, 1 - 0.9**1.5, 0.5]
    )


def test_li_is_defined_when_one_p_value_is_zero_and_another_one():
    assert stats.adjust([0, 1, 0.2], "li").tolist() == [0, 1, 1]
    assert stats.adjust([0.1, 0.6], "li") == pytest.approx([0.2, 0.6])


@pytest.mark.parametrize("method", get_args(Adjustment))
def test_tiny_tied_and_absent_p_values_survive(method):
    adjusted = stats.adjust([0.2, 1e-40, 0.2], method)
    assert 1e-40 <= adjusted[1] < 4e-40
    assert adjusted[0] == pytest.approx(adjusted[2])
    assert stats.adjust([], method).shape == (0,)
