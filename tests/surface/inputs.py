"""The commands, their flags and the keys of a spec, a fact to a line."""

import argparse
import json
from importlib.resources import files

from racing._cli import build_parser
from racing._space.expression import FUNCTIONS
from racing._targets.command_line import PLACEHOLDERS

SCHEMA = json.loads(files("racing").joinpath("racing.schema.json").read_text())


def facts():
    yield from _command("racing", build_parser())
    yield from _key("spec", SCHEMA)
    yield from (f"placeholder {{{name}}}" for name in PLACEHOLDERS)
    yield from (f"expression function {name}" for name in FUNCTIONS)


def _command(path, parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                yield from _command(f"{path} {name}", command)
            continue
        takes = {0: "no value", "?": "an optional value"}.get(action.nargs, "a value")
        has_default = action.default not in (None, False, [], argparse.SUPPRESS)
        default = f", {action.default} by default" if has_default else ""
        for name in action.option_strings or [action.metavar]:
            yield f"{path} {name} takes {takes}{default}"
            if action.nargs == "+":
                yield f"{path} {name} takes several values"
            yield from (f"{path} {name} may be {choice}" for choice in action.choices or ())


def _key(path, schema):
    if "$ref" in schema:
        schema = SCHEMA["definitions"][schema["$ref"].rpartition("/")[2]]
    kinds = schema.get("type", [])
    for kind in [kinds] if isinstance(kinds, str) else kinds:
        yield f"{path} may be of type {kind}"
    yield from (f"{path} may be {word}" for word in schema.get("enum", ()))
    if "default" in schema:
        yield f"{path} is {json.dumps(schema['default'])} by default"
    for form in (*schema.get("anyOf", ()), *schema.get("allOf", ())):
        yield from _key(path, form)
    for name, inner in schema.get("properties", {}).items():
        yield f"{path}.{name} is {'required' if name in schema.get('required', ()) else 'a key'}"
        yield from _key(f"{path}.{name}", inner)
    if isinstance(inner := schema.get("additionalProperties"), dict):
        yield from _key(f"{path}.NAME", inner)
