"""What Python can put in `parameters`, and YAML cannot."""

import math
from pathlib import Path

import numpy as np
import pytest

import racing


def tried(parameters, budget=40, **options):
    """The configs of the first round, as texts, since 1 == 1.0."""
    with racing.Tuning(parameters, [1], budget=budget, **options) as tuning:
        return {job.candidate: repr(job.config) for job in tuning.ask()}


@pytest.mark.parametrize(
    "choices",
    [
        [(32,), (64, 32)],
        [{0: 1}, {0: 5}],
        [math.sin, math.cos],
        [Path("a"), Path("b")],
        [1, 1.0],
        [(1, 2), (1.0, 2.0)],
        [0.5, math.nan],
    ],
    ids=repr,
)
def test_a_loaded_winner_is_a_candidate_again(choices, tmp_path):
    def target(config, instance, seed):
        return config["x"] is not choices[1] and repr(config["x"]) != repr(choices[1])

    parameters = {"x": {"choices": choices}}
    racing.tune(target, parameters, [1], budget=20, workers=0, out=tmp_path / "run")
    winner = racing.load(tmp_path / "run").best.config
    assert tried(parameters, candidates={"old": winner})["old"] == repr({"x": choices[1]})


def test_a_stored_name_that_fits_two_choices_is_refused():
    with pytest.raises(racing.InputError, match="is not a choice of x"):
        tried({"x": [first := lambda: 1, lambda: 2]}, candidates=[{"x": first.__qualname__}])


@pytest.mark.parametrize("default", [1, 1.0, True])
def test_one_as_an_int_a_float_and_a_boolean_are_three_choices(default):
    choices = [1, 1.0, True, "sqrt"]
    configs = tried({"x": {"choices": choices, "default": default}}, candidates={"a": {"x": 1.0}})
    assert configs["default"] == repr({"x": default})
    assert sorted(configs.values()) == sorted(repr({"x": each}) for each in choices)
    assert ("a" in configs) == (repr(default) != "1.0")


def test_a_search_tells_one_from_one_point_zero_and_resumes(tmp_path):
    def target(config, instance, seed):
        return config["y"] + 10 * (not isinstance(config["x"], float))

    parameters = {"x": {"choices": [1, 1.0, "sqrt"]}, "y": {"range": [0, 1]}}
    for budget in (20, 40):
        result = racing.tune(target, parameters, [1], budget=budget, workers=0, out=tmp_path / "r")
        assert repr(result.best.config["x"]) == "1.0"


@pytest.mark.parametrize(
    ("choices", "default"), [(list(np.array([False, True])), True), ([False, True], np.True_)]
)
def test_numpys_booleans_are_booleans(choices, default):
    assert "True" in tried({"x": {"choices": choices, "default": default}})["default"]
    with pytest.raises(racing.InputError, match="1 is not a choice"):
        tried({"x": {"choices": choices, "default": 1}})
    with pytest.raises(racing.InputError, match="listed twice"):
        tried({"x": {"choices": [*choices, default]}})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("bounds", "default"),
    [
        ([np.float32(0.1), np.float32(0.9)], 0.1),
        (np.array([0.1, 0.9], dtype=np.float32), np.float32(0.1)),
        ([-1e300, 0.1], np.float32(0.1)),
        ([np.float16(0), np.int8(1)], 0.1),
    ],
)
def test_numpys_short_numbers_are_bounds_and_defaults(bounds, default):
    with racing.Tuning({"x": {"range": bounds, "default": default}}, [1], budget=40) as tuning:
        values = [job.config["x"] for job in tuning.ask()]
    assert values[0] == pytest.approx(0.1)
    assert all(float(bounds[0]) <= each <= float(bounds[1]) for each in values)


IRACE = 'n "-n " i (1, 3)\nm "-m " c (01, 02) | n > 1\n[forbidden]\nn == 3\n'
PCS = "n integer [1, 3] [1]\nm categorical {01, 02} [01]\nm | n > 1\n{n=3}\n"


@pytest.mark.parametrize(
    ("name", "text"), [("parameters.txt", IRACE), (Path("space.pcs"), PCS)], ids=["irace", "pcs"]
)
def test_a_parameter_file_is_read_with_its_rules_and_spellings(project, name, text):
    project(name, text)
    assert len(tried(name)) == 3
    rules = ["m == 2"]
    assert len(tried(name, forbidden=rules)) == 2
    assert rules == ["m == 2"]
    project("solver", '#!/bin/sh\necho "$*" >> calls; echo 1', executable=True)
    racing.tune({"command": "./solver {parameters}"}, name, [1], budget=12, workers=0)
    assert "m 02" in Path("calls").read_text()


def test_a_mistake_in_a_parameter_file_has_its_line(project):
    project("space.pcs", "a {x, y} [x]\nn integer [0, 3] [1] log\n")
    with pytest.raises(racing.InputError, match=r"space\.pcs:2: n: a log range must be above 0"):
        tried("space.pcs")
    with pytest.raises(racing.InputError, match=r"parameters: .*nowhere\.txt"):
        tried("nowhere.txt")


@pytest.mark.parametrize("parameters", ["space.pcs", {"n": range(1, 4)}])
def test_run_takes_the_same_forms_in_place_of_its_files_parameters(project, parameters):
    project("job/space.pcs", "n integer [1, 3] [2]")
    project("job/own.py", "def f(config, instance, seed): return -config['n']")
    spec = (
        "{target: {python: own.py:f}, instances: [1], budget: 30, parameters: {x: {choices: [1]}}}"
    )
    result = racing.run(project("job/tune.yaml", spec), parameters=parameters, workers=0)
    assert result.best.config == {"n": 3}
