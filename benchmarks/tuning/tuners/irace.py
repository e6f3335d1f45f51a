"""irace with its defaults. One R process asks for costs over a pipe: see irace.R."""

import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from ..problem import Problem, Target
from ..space import Config, Parameter, build_config


def parameter_line(parameter: Parameter) -> str:
    if parameter.choices:
        domain = f"c ({quoted(parameter.choices)})"
    else:
        kind = ("i" if parameter.integer else "r") + (",log" if parameter.log else "")
        domain = f"{kind} ({parameter.low}, {parameter.high})"
    line = f'{parameter.name} "" {domain}'
    if parameter.parent:
        line += f" | {parameter.parent} %in% c({quoted(parameter.parent_values)})"
    return line


def quoted(words: tuple[str, ...]) -> str:
    return ", ".join(f'"{word}"' for word in words)


def default_file(problem: Problem, folder: Path) -> str:
    """Write the default config as a table of configurations. Returns its path, or "" for none."""
    if not problem.default:
        return ""
    values = (str(problem.default.get(name, "NA")) for name in problem.parameters)
    (folder / "default.txt").write_text(f"{' '.join(problem.parameters)}\n{' '.join(values)}\n")
    return str(folder / "default.txt")


def tune(problem: Problem, target: Target, budget: int, seed: int) -> Iterator[Config]:
    space = problem.space

    def plain(words: list[str]) -> Config:
        values = dict(word.split("=") for word in words)
        return build_config(space, lambda parameter: values[parameter.name])

    script = Path(__file__).with_suffix(".R")
    winner = None
    with TemporaryDirectory() as folder:
        options = budget, seed, problem.deterministic, default_file(problem, Path(folder))
        command = ["Rscript", *map(str, [script, *options, *problem.instances])]
        r = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert r.stdin and r.stdout
        print(len(space), *map(parameter_line, space), sep="\n", file=r.stdin, flush=True)
        for line in r.stdout:
            match line.split():
                case ["EVALUATE", instance, block_seed, *words]:
                    cost = target(plain(words), int(instance), int(block_seed))
                    print(cost, file=r.stdin, flush=True)
                case ["WINNER", *words]:
                    winner = plain(words)
        r.communicate()
    if winner is None:
        raise RuntimeError(f"irace named no winner, and exited with status {r.returncode}")
    yield winner
