"""A problem as the files that crace reads, and a config from the words that crace writes.

crace reads the value `none` as missing and skips lines of one character, so choices and instances
get a prefix. Version 1.4.0 loops for ever on a parameter of type `r,log`, because it swallows a
TypeError in its own sampler, so it tunes the logarithm of such a parameter instead.
"""

import math
from pathlib import Path

from ..problem import Problem
from ..space import Config, Parameter, Space, build_config

PREFIX = "is_"


def as_logarithm(parameter: Parameter) -> bool:
    return parameter.log and not parameter.integer


def write_value(parameter: Parameter, value: str | float) -> str:
    if isinstance(value, str):
        return PREFIX + value
    return f"{math.log10(value):.4f}" if as_logarithm(parameter) else str(value)


def read_value(parameter: Parameter, word: str) -> str | float:
    if as_logarithm(parameter):
        return min(max(10 ** float(word), parameter.low), parameter.high)
    return word.removeprefix(PREFIX)


def parameter_line(parameter: Parameter) -> str:
    kind = "c" if parameter.choices else "r"
    if parameter.integer:
        kind = "i,log" if parameter.log else "i"
    values = parameter.choices or (parameter.low, parameter.high)
    domain = ", ".join(write_value(parameter, value) for value in values)
    line = f'{parameter.name} "{parameter.name}=" {kind} ({domain})'
    tests = [f'{parameter.parent} == "{PREFIX}{value}"' for value in parameter.parent_values]
    return f"{line} | {' or '.join(tests)}" if tests else line


def config_line(space: Space, config: Config) -> str:
    return " ".join(
        write_value(each, config[each.name]) if each.name in config else "NA" for each in space
    )


def write_scenario(problem: Problem, budget: int, seed: int, folder: Path) -> None:
    space = problem.space
    scenario = [
        f"maxExperiments = {budget}",
        f"seed = {seed}",
        'testType = "t-test"',
        "elitist = 1",
        "firstTest = 3",
        'trainInstancesDir = ""',
        'trainInstancesFile = "instances.txt"',
    ]
    files = {
        "scenario.txt": scenario,
        "parameters.txt": [parameter_line(parameter) for parameter in space],
        "instances.txt": [f"{PREFIX}{instance}" for instance in problem.instances],
    }
    if problem.default:
        scenario.append('configurationsFile = "default.txt"')
        files["default.txt"] = [" ".join(problem.parameters), config_line(space, problem.default)]
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n")


def read_instance(word: str) -> int:
    return int(word.rpartition(PREFIX)[2])


def read_config(space: Space, words: list[str]) -> Config:
    """Each word is NAME=VALUE."""
    values = dict(word.split("=") for word in words)
    config = build_config(space, lambda parameter: read_value(parameter, values[parameter.name]))
    if idle := values.keys() - config.keys():
        raise RuntimeError(f"crace misread a condition: it set the inactive {sorted(idle)}")
    return config
