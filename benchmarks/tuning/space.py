"""A problem's parameters, in the form from which each peer's own is built."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

Config = dict[str, Any]


@dataclass(frozen=True)
class Parameter:
    name: str
    choices: tuple[str, ...] = ()
    low: float = 0
    high: float = 0
    integer: bool = False
    log: bool = False
    parent: str | None = None  # active only where the parent has one of `parent_values`
    parent_values: tuple[str, ...] = ()

    def active(self, config: Config) -> bool:
        return self.parent is None or config.get(self.parent) in self.parent_values


Space = list[Parameter]  # parents come before their children


def read_space(parameters: Mapping[str, Mapping[str, Any]]) -> Space:
    space = []
    for name, entry in parameters.items():
        low, high = entry.get("range", (0, 0))
        parent, values = read_condition(entry["when"]) if "when" in entry else (None, ())
        choices, integer = tuple(entry.get("choices", ())), entry.get("type") == "int"
        space.append(
            Parameter(name, choices, low, high, integer, entry.get("log", False), parent, values)
        )
    return space


def read_condition(text: str) -> tuple[str, tuple[str, ...]]:
    match ast.parse(text, mode="eval").body:
        case ast.Compare(ast.Name(parent), [ast.Eq()], [ast.Constant(str(value))]):
            return parent, (value,)
        case ast.Compare(ast.Name(parent), [ast.In()], [ast.List() as values]):
            return parent, tuple(ast.literal_eval(values))
    raise ValueError(f'cannot translate {text!r} for the peers: use a == "x" or a in ["x", "y"]')


def build_config(space: Space, value_of: Callable[[Parameter], Any]) -> Config:
    """Ask for the value of each active parameter, and give it a plain Python type."""
    config: Config = {}
    for parameter in space:
        if parameter.active(config):
            kind = str if parameter.choices else int if parameter.integer else float
            config[parameter.name] = kind(value_of(parameter))
    return config
