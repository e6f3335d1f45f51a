from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import racing
from racing._spec import parse_spec
from racing._tuning.mutation import mutate


def spec_of(parameters, **rest):
    return parse_spec({"target": {"python": "a:b"}, "budget": 99, "parameters": parameters, **rest})


def configs_of(sample):
    return [sample.config(row) for row in range(len(sample))]


def draw(parameters, count=300, **rest):
    return configs_of(spec_of(parameters, **rest).space.sample(count, np.random.default_rng(0)))


def test_a_tiny_log_range_gives_distinct_positive_values_over_all_its_decades():
    values = np.array([each["x"] for each in draw({"x": {"range": [1e-8, 1e-4], "log": True}})])
    assert len(set(values)) > 295
    assert np.histogram(np.log10(values), [-8, -7, -6, -5, -4])[0].tolist() == pytest.approx(
        [75] * 4, abs=1
    )


def test_a_narrow_range_far_from_zero_keeps_its_resolution():
    assert (
        len({each["x"] for each in draw({"x": {"range": [1000.0, 1000.001], "log": True}})}) > 290
    )


def test_every_integer_is_equally_likely_and_is_a_plain_int():
    values = [each["n"] for each in draw({"n": {"range": [-1, 1], "type": "int"}})]
    assert Counter(values) == {-1: 100, 0: 100, 1: 100}
    assert {type(value) for value in values} == {int}


def test_digits_round_inside_the_range():
    assert {each["x"] for each in draw({"x": {"range": [0.04, 0.36], "digits": 1}})} == {
        0.1,
        0.2,
        0.3,
    }


def test_a_range_with_few_digits_is_enumerated():
    space = spec_of({"x": {"range": [0, 1], "digits": 1}}).space
    assert [each["x"] for each in space.enumerate(20)] == [step / 10 for step in range(11)]


def test_a_small_space_is_enumerated_under_conditions_and_rules():
    parameters = {
        "n": {"range": [1, "m"], "type": "int", "when": "a == 'x'"},
        "a": {"choices": ["x", "y"]},
        "m": {"choices": [1, 2]},
    }
    space = spec_of(parameters, forbidden=["a == 'y' and m == 2"]).space
    found = {tuple(config.values()) for config in space.enumerate(4)}
    assert found == {(1, "x", 1), (1, "x", 2), (2, "x", 2), ("y", 1)}
    assert space.enumerate(3) is None


@pytest.mark.parametrize(
    ("second", "candidates", "expected"),
    [
        ({"default": 2}, {}, {"default": {"a": 1, "b": 2}}),
        ({}, {}, {"partial-defaults": {"a": 1, "b": 5}}),
        (
            {"default": 2},
            {"default": {"b": 3}},
            {"defaults": {"a": 1, "b": 2}, "default": {"a": 1, "b": 3}},
        ),
        ({"when": "a > 1"}, {"mine": {"b": 3}}, {"default": {"a": 1}}),
    ],
)
def test_defaults_enter_and_complete_the_candidates(second, candidates, expected):
    parameters = {"a": {"range": [0, 10], "default": 1}, "b": {"range": [0, 10], **second}}
    assert spec_of(parameters, candidates=candidates).starting_candidates == expected


@st.composite
def spaces(draw):
    """A space, and a check of a config that is written without the space's own code."""
    parameters, conditions, numbers = {}, {}, []
    for place in range(draw(st.integers(1, 6))):
        name, kind = f"p{place}", draw(st.sampled_from(["real", "int", "choice"]))
        low, high = draw(st.integers(1, 3)), draw(st.sampled_from([4, 7, 1000, *numbers]))
        parameters[name] = {"range": [low, high], "type": kind, "log": draw(st.booleans())}
        if kind == "choice":
            parameters[name] = {"choices": [1, 3, 5], "ordered": draw(st.booleans())}
        if numbers and draw(st.booleans()):
            conditions[name] = draw(st.sampled_from(numbers))
            parameters[name]["when"] = f"{conditions[name]} >= 3"
        numbers.append(name)
    trio = draw(st.lists(st.sampled_from(numbers), min_size=3, max_size=3))

    def check(config):
        for name, parameter in parameters.items():
            low, high = parameter.get("range", (1, 5))
            high = config.get(high) if isinstance(high, str) else high
            active = high is not None and (
                name not in conditions or config.get(conditions[name], 0) >= 3
            )
            assert (name in config) == active
            if active:
                assert low <= config[name] <= high
                assert config[name] in parameter.get("choices", [config[name]])
                assert isinstance(config[name], float) == (parameter.get("type") == "real")
        assert not (set(trio) <= set(config) and 10 < sum(config[name] for name in trio) < 13)

    shuffled = dict(draw(st.permutations(list(parameters.items()))))
    return shuffled, [f"10 < {' + '.join(trio)} < 13"], check


@given(spaces())
def test_no_sample_or_mutation_of_a_random_space_is_invalid(case):
    parameters, forbidden, check = case
    space, rng = spec_of(parameters, forbidden=forbidden).space, np.random.default_rng(0)
    sample = space.sample(30, rng)
    children = mutate(space, sample.located, sample.located[:1], 60, rng)
    for config, point in zip(configs_of(children), children.located, strict=True):
        check(config)
        assert space.complete(config) == config
        np.testing.assert_allclose(space.locate(config), point)
    for config in [*configs_of(sample), *(space.enumerate(500) or ())]:
        check(config)


@settings(max_examples=15)
@given(spaces(), st.sampled_from(["model", "sampling"]))
def test_a_tuning_of_a_random_space_runs_no_invalid_config_and_none_twice(case, search):
    parameters, forbidden, check = case
    calls = []

    def target(config, instance, seed):
        check(config)
        calls.append((repr(config), seed))
        return sum(config.values()) % 7

    options = {"forbidden": forbidden, "search": search, "on_failure": "stop"}
    assert racing.tune(target, parameters, range(3), budget=70, workers=0, **options).finished
    assert len(calls) == len(set(calls)) <= 70
