import json

import ConfigSpace as cs  # noqa: N813
import numpy as np
import pytest

import racing
from benchmarks.configspace import (
    every_condition,
    every_forbidden_clause,
    refused_by_configspace,
    refused_by_us,
    translated,
)
from racing._formats.spaces import translate_space
from racing._formats.yaml_file import parse_yaml
from racing._plain import plain
from racing._space import Space
from racing._spec.space import parse_space


@pytest.mark.parametrize("make", [every_condition, every_forbidden_clause])
def test_each_side_accepts_the_samples_of_the_other(make):
    original = make()
    ours = translated(original)
    assert refused_by_configspace(original, ours, 500) == 0
    assert refused_by_us(original, ours, 500) == 0
    assert ours.complete({}) == dict(original.get_default_configuration())


def test_the_comparison_notices_a_rule_that_is_lost_or_added():
    original = every_forbidden_clause()
    ours = translated(original)
    assert refused_by_configspace(original, Space(ours.parameters, ours.forbidden[1:]), 200)
    without_rules = cs.ConfigurationSpace()
    without_rules.add(list(original.values()), original.conditions)
    assert refused_by_us(without_rules, ours, 200)


@pytest.mark.parametrize(
    ("clause", "others", "allowed"),
    [
        (cs.ForbiddenGreaterThanEqualsClause, [3], [1, 2]),
        (cs.ForbiddenLessThanEqualsClause, [1], [2, 3]),
        (cs.ForbiddenGreaterThanEqualsRelation, None, [1, 2]),
        (cs.ForbiddenLessThanEqualsRelation, None, [2, 3]),
    ],
)
def test_a_bound_that_is_included(clause, others, allowed):
    space = cs.ConfigurationSpace({"n": (1, 3), "limit": 3 if 1 in allowed else 1})
    space.add(clause(space["n"], *others or [space["limit"]]))
    assert [each["n"] for each in translated(space).enumerate(9)] == allowed


def test_a_tuning_keeps_to_the_space_and_to_rules_of_its_own_and_extends(tmp_path):
    space, seen = every_condition(), []

    def target(config, instance, seed):
        seen.append(cs.Configuration(space, config))
        return config["lambda"] + seed % 7

    start = space.get_default_configuration()
    start["effort"] = "medium"
    options = {"forbidden": 'effort == "high"', "candidates": [start], "out": tmp_path / "run"}
    racing.tune(target, space, [1, 2], budget=20, workers=0, **options)
    result = racing.tune(target, every_condition(), [1, 2], budget=40, workers=0, **options)
    assert 20 < len(seen) == result.evaluation_count
    assert {each["effort"] for each in seen} == {"low", "medium"}
    assert start in seen
    assert {"default", "c1"} <= set(result.evaluations["candidate"])


def test_priors_are_noted_and_a_choice_without_weight_is_left_out():
    notes = translate_space(every_condition()).notes
    assert sorted(note.partition(":")[0] for note in notes) == [
        f"parameters.{name}" for name in ("decay", "in", "shift")
    ]
    space = translate_space({"x": cs.Categorical("x", ["a", "b", "c"], weights=[1, 0, 1])})
    assert (space.data["parameters"]["x"]["choices"], space.notes) == (["a", "c"], [])


def test_a_clause_of_ones_own_is_refused_by_name():
    class IsOdd(cs.EqualsCondition):
        pass

    space = cs.ConfigurationSpace({"n": (1, 3), "x": (0.0, 1.0)})
    space.add(IsOdd(space["x"], space["n"], 1))
    with pytest.raises(racing.InputError, match=r"parameters\.x: a IsOdd cannot be translated"):
        racing.Tuning(space, [1], budget=20)


@pytest.mark.parametrize("make", [every_condition, every_forbidden_clause])
@pytest.mark.parametrize("suffix", ["json", "yaml"])
def test_a_file_gives_the_same_space_as_the_object(project, cli, make, suffix):
    getattr(make(), f"to_{suffix}")(name := f"space.{suffix}")
    converted = parse_yaml(cli("convert", name).out, "converted").data
    ours = parse_space(converted["parameters"], converted.get("forbidden", []))
    points = np.random.default_rng(0).random((300, len(ours.names)))
    samples = [each.realize(points) for each in (ours, translated(make()))]
    found, expected = ([plain(each.config(row)) for row in range(len(each))] for each in samples)
    assert found == expected
    first = racing.Tuning(name, [1], budget=20).ask()[0]
    assert first.config == plain(dict(make().get_default_configuration()))


def test_a_file_of_an_old_release_keeps_its_defaults_and_weights(project, cli):
    entries = [
        {"name": "n", "type": "uniform_int", "lower": 0, "upper": 8, "default": 2, "q": 2},
        {"name": "k", "type": "categorical", "choices": ["no", "1", "b"], "default": "1"},
    ]
    entries[1]["probabilities"] = [0.5, 0.5, 0]
    done = cli("convert", project("old.json", json.dumps({"hyperparameters": entries})))
    parameters = parse_yaml(done.out, "converted").data["parameters"]
    assert parameters["k"] == {"choices": ["no", "1"], "default": "1"}
    assert parameters["n"]["default"] == 2
    assert "old.json:1: n: the step `q` is not used" in done.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hyperparameters: []", "must list one or more"),
        ("hyperparameters: [{name: a, type: uniform_int, lower: 1}]", "cannot read it: .*upper"),
        ("hyperparameters:\n- {name: a, lower: low}", "a: `lower` must be a number"),
        ("parameters: {}", "is no parameter file of irace, PCS or ConfigSpace"),
    ],
)
def test_a_broken_file_is_refused_with_the_cause(project, text, message):
    with pytest.raises(racing.InputError, match=f"space.yaml.* {message}"):
        racing.Tuning(project("space.yaml", text), [1], budget=20)


def test_an_order_between_none_and_text_is_refused():
    space = cs.ConfigurationSpace({"a": ["low", None], "b": ["low", None]})
    space.add(cs.ForbiddenLessThanRelation(space["a"], space["b"]))
    with pytest.raises(racing.InputError, match=r"a < b` orders values that have no order"):
        racing.Tuning(space, [1], budget=20)
