"""irace with its defaults on the tuning scenario: see irace.R."""

import math
import subprocess
from pathlib import Path

from ..tuning.space import build_config, read_space
from ..tuning.tuners.irace import parameter_line
from .runs import Outcome
from .scenarios import PARAMETERS, Scenario


def run_irace(scenario: Scenario, slots: int, seed: int, *, real: bool) -> Outcome:
    space = read_space(PARAMETERS)
    script, clock = Path(__file__).with_suffix(".R"), "real" if real else "virtual"
    arguments = [script, scenario.budget, seed, slots, scenario.mean_seconds, clock]
    printed = subprocess.check_output(
        ["Rscript", *map(str, arguments)], input="\n".join(map(parameter_line, space)), text=True
    )
    seconds, target_seconds, count, cost_in_r, *words = printed.splitlines()[-1].split()
    values = dict(zip(PARAMETERS, words, strict=True))
    regret = scenario.true_cost(build_config(space, lambda parameter: values[parameter.name]))
    if not math.isclose(regret, float(cost_in_r), rel_tol=1e-5):
        raise RuntimeError(f"irace.R has another target: it gives {cost_in_r}, and not {regret}")
    return Outcome(float(seconds), float(target_seconds), int(count), regret)
