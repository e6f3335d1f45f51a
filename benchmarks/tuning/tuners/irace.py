"""irace with its defaults. One R process asks for costs over a pipe: see irace.R."""

import subprocess
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from ..problem import Problem, Target
from ..space import Config, Parameter, Space, build_config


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


def default_file(space: Space, default: Config, folder: Path) -> Path:
    """Write the default config as a table of configurations."""
    names = [parameter.name for parameter in space]
    values = (str(default.get(name, "NA")) for name in names)
    (folder / "default.txt").write_text(f"{' '.join(names)}\n{' '.join(values)}\n")
    return folder / "default.txt"


def run_irace(
    space: Space,
    default: Config | None,
    instances: Sequence[int],
    evaluate: Callable[[Config, int, int, float], float],
    **settings: object,
) -> Config | None:
    """The winner, or `None` if irace refuses the budget. `evaluate` gets the bound last."""

    def plain(words: list[str]) -> Config:
        values = dict(word.split("=") for word in words)
        return build_config(space, lambda parameter: values[parameter.name])

    with TemporaryDirectory() as folder:
        if default:
            settings["configurationsFile"] = default_file(space, default, Path(folder))
        options = (f"{name}={value}" for name, value in settings.items())
        command = ["Rscript", *map(str, [Path(__file__).with_suffix(".R"), *options, *instances])]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, **pipes) as r:
            print(len(space), *map(parameter_line, space), sep="\n", file=r.stdin, flush=True)
            for line in r.stdout:
                match line.split():
                    case ["EVALUATE", instance, seed, bound, *words]:
                        cost = evaluate(plain(words), int(instance), int(seed), float(bound))
                        print(cost, file=r.stdin, flush=True)
                    case ["WINNER", *words]:
                        return plain(words)
                    case ["REFUSED"]:
                        return None
    raise RuntimeError(f"irace named no winner, and exited with status {r.returncode}")


def tune(problem: Problem, target: Target, budget: int, seed: int) -> Iterator[Config]:
    # From 16 parameters on, irace plans six iterations and refuses a budget under 504. It then gets
    # five, as it would give itself under a time budget. 0 leaves the choice to irace.
    iterations = 5 if len(problem.space) >= 16 and budget < 504 else 0
    winner = run_irace(
        problem.space,
        problem.default,
        problem.instances,
        lambda config, instance, seed, bound: target(config, instance, seed),
        maxExperiments=budget,
        nbIterations=iterations,
        seed=seed,
        deterministic=int(problem.deterministic),
        digits=4,
    )
    if winner is None:
        raise RuntimeError(f"irace refused a budget of {budget}")
    yield winner
