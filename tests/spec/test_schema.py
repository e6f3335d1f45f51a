"""The JSON Schema that editors get says what the spec's own classes say."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
from jsonschema import Draft7Validator

from racing._formats.yaml_file import parse_yaml
from racing._spec import Budget, ParameterSpec, RuleSpec, Spec, TargetSpec
from racing._spec.resources import Resources

SCHEMA = json.loads(files("racing").joinpath("racing.schema.json").read_text())
PARTS = SCHEMA["definitions"]
SECTIONS = {
    Spec: SCHEMA,
    TargetSpec: PARTS["target"],
    Resources: PARTS["target"]["properties"]["resources"],
    ParameterSpec: PARTS["parameter"],
    RuleSpec: PARTS["rule"],
    Budget: PARTS["budget"],
}
CONFIGS = sorted(Path(__file__).parents[2].glob("configs/*.yaml"))
SOUND = "target: {command: a}\ninstances: [1]\nbudget: 9\ncandidates: {a: {}}\n"
every_section = pytest.mark.parametrize("section", SECTIONS, ids=lambda each: each.__name__)


def is_valid(text):
    return Draft7Validator(SCHEMA).is_valid(parse_yaml(text, "spec").data)


def test_it_is_a_schema():
    Draft7Validator.check_schema(SCHEMA)
    assert is_valid(SOUND)
    assert is_valid("target: {table: results.csv}")


@every_section
def test_it_has_every_key_and_no_other(section):
    extra = {"instances", "test_instances", "warm_start"} if section is Spec else set()
    assert SECTIONS[section]["properties"].keys() == section.model_fields.keys() | extra


@every_section
def test_it_has_the_same_defaults_and_words(section):
    for key, field in section.model_fields.items():
        described = SECTIONS[section]["properties"][key]
        if field.default and not field.is_required() and not field.default_factory:
            assert described["default"] == field.default
        if get_origin(field.annotation) is dict:
            described = described.get("additionalProperties", {})
        for kind in (field.annotation, *get_args(field.annotation)):
            if get_origin(kind) is Literal:
                assert all(map(Draft7Validator(described).is_valid, get_args(kind)))


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.name)
def test_the_example_configs_are_valid(path):
    assert is_valid(path.read_text())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("budget: 9", "budgte: 9"),
        ("budget: 9", "budget: 0"),
        ("budget: 9", "budget: {seconds: 9}"),
        ("instances: [1]", "seed: 1"),
        ("candidates: {a: {}}", "seed: 1"),
        ("candidates: {a: {}}", "parameters: {a: [1, 2]}"),
        ("candidates: {a: {}}", "parameters: {a: {range: [1]}}"),
        ("candidates: {a: {}}", "parameters: {a: {range: [1, 2], choices: [1]}}"),
        ("{command: a}", "{command: a, python: b}"),
        ("{command: a}", "{command: a, cost: first-number}"),
        ("budget: 9", "budget: 9\nrule: frace"),
    ],
)
def test_usual_mistakes_are_invalid(old, new):
    assert not is_valid(SOUND.replace(old, new))


def test_init_points_editors_to_a_copy_that_its_spec_satisfies(project, cli):
    cli("init", "new")
    text = Path("new/tune.yaml").read_text()
    name = text.partition("\n")[0].removeprefix("# yaml-language-server: $schema=")
    assert json.loads(Path("new", name).read_text()) == SCHEMA
    assert is_valid(text)
