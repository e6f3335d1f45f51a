"""irace's own ablation, from a given default to a given winner. R asks for costs over a pipe."""

import subprocess
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from ..tuning.problem import Problem
from ..tuning.space import Config, build_config
from ..tuning.tuners.irace import parameter_line

Costs = dict[tuple[str, str], float]


def ablate(problem: Problem, winner: Config, kind: str, seed: int) -> tuple[Config, int]:
    """The simplest config, and the number of evaluations. `kind` is "full" or "racing".

    irace names no simplest config, so this is the first on its path that kept 90% of the gain.
    """
    space, names = problem.space, list(problem.parameters)
    table = [
        names,
        *([each.get(name, "NA") for name in names] for each in (problem.default, winner)),
    ]
    arguments = [kind, seed, int(problem.deterministic), *problem.instances]
    command = ["Rscript", *map(str, [Path(__file__).with_suffix(".R"), *arguments])]
    costs: dict[str, Costs] = defaultdict(dict)
    path, count = [], 0

    def config_of(words: list[str]) -> Config:
        return build_config(space, lambda parameter: words[names.index(parameter.name)])

    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as r:
        rows = (" ".join(map(str, row)) for row in table)
        print(len(space), *map(parameter_line, space), *rows, sep="\n", file=r.stdin, flush=True)
        for line in r.stdout:
            match line.split():
                case ["EVALUATE", instance, run_seed, *words]:
                    config, count = config_of(words), count + 1
                    cost = problem.evaluate(config, int(instance), int(run_seed))
                    costs[repr(config)][instance, run_seed] = cost
                    print(cost, file=r.stdin, flush=True)
                case ["STEP", *words]:
                    path.append(config_of(words))
    if r.returncode:
        raise RuntimeError(f"irace's ablation exited with status {r.returncode}")
    first, last = costs[repr(path[0])], costs[repr(path[-1])]
    enough = (each for each in path if _keeps_enough(costs[repr(each)], first, last))
    return next(enough), count


def _keeps_enough(own: Costs, default: Costs, winner: Costs) -> bool:
    kept, gain = (fmean(default[block] - each[block] for block in own) for each in (own, winner))
    return kept >= 0.9 * gain or own is winner
