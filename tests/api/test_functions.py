import dataclasses
from pathlib import Path

import numpy as np
import pytest

import racing
from racing._api.options import FileOptions
from racing._spec import Spec, TargetSpec
from tests.scenes import field, noisy


def test_without_out_nothing_is_written(project):
    racing.race(noisy, field(2), [0], budget=20, workers=1)
    assert list(Path().iterdir()) == []


def test_evaluations_are_a_table_with_a_column_for_each_parameter():
    candidates = {"a": {"level": 0, "seed": "mine"}, "b": {"level": 9}}
    result = racing.race(noisy, candidates, {"first": object()}, budget=10, workers=0)
    assert list(result.evaluations.columns) == [
        *("round", "stage", "candidate", "instance", "seed", "status", "cost", "seconds", "error"),
        *("config.level", "config.seed", "counts_as", "counted_cost", "cap"),
    ]
    assert set(result.evaluations.instance) == {"first"}
    assert (result.best.config, len(result.evaluations)) == (
        candidates["a"],
        result.evaluation_count,
    )


def test_instances_may_be_the_rows_of_an_array_and_numbers_may_be_numpys():
    result = racing.race(
        lambda config, row, seed: row.sum() * config["level"],
        field(2),
        np.ones((3, 4)),
        budget=np.int64(20),
        seed=np.int64(1),
        workers=0,
    )
    assert result.best.name == "l0"


def test_a_command_can_be_the_target():
    result = racing.race({"command": "echo {config.level}"}, field(3), [0], budget=15, workers=0)
    assert set(result.evaluations.cost) == {0, 0.2, 0.4}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "budget: this key is required"),
        ({"budget": 9, "sead": 1}, "sead: unknown key. Did you mean 'seed'"),
        ({"budget": 9, "workers": -1}, "workers: must be a whole number"),
        ({"budget": 9, "workers": 0, "ray": True}, "does not go with Ray"),
        ({"budget": 9, "rule": "frace"}, "Did you mean 'f-race'"),
    ],
)
def test_a_wrong_argument_is_named(options, message):
    with pytest.raises(racing.InputError, match=message):
        racing.race(noisy, field(2), [0], **options)


def test_the_keywords_are_the_keys_of_a_spec():
    keys = {*Spec.model_fields, *TargetSpec.model_fields, "instances", "test_instances"}
    assert FileOptions.__annotations__.keys() == keys | {"warm_start"}


@pytest.mark.parametrize("key", ["parameters", "search", "command"])
def test_a_race_refuses_the_keywords_that_would_make_it_something_else(key):
    with pytest.raises(racing.InputError, match=f"racing.race takes no `{key}`"):
        racing.race(lambda *_: 0, [{}, {}], [1], budget=10, **{key: "x"})


def test_a_result_is_a_dataclass():
    result = racing.race(
        lambda config, *_: config["x"], [{"x": 1}, {"x": 2}], [0], budget=9, workers=0
    )
    assert dataclasses.asdict(result)["best"]["config"] == {"x": 1}
    changed = dataclasses.replace(result, warnings=["mine"])
    assert (changed.warnings, changed.best) == (["mine"], result.best)
    assert changed.evaluations.equals(result.evaluations)
