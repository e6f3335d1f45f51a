"""The ASP solver clasp with 35 options, on Hamiltonian cycles in graphs of 10 to 36 nodes."""

from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np

from ...tuning.problems import native
from ...tuning.space import Config
from ..problem import Problem, space_file

NEIGHBOURS = 4
HEURISTICS = {
    "Berkmin": "Berkmin,{berkmin_nogoods}",
    "Vmtf": "Vmtf,{vmtf_moves}",
    "Vsids": "Vsids,{vsids_decay}",
    "None": "None",
}
RESTARTS = {
    "no": "no",
    "fixed": "F,{restart_unit}",
    "luby": "L,{restart_unit}",
    "geometric": "x,{restart_unit},{restart_growth}",
    "dynamic": "D,{restart_unit},{restart_margin}",
}
VALUES = (
    *("eq", "score_res", "score_other", "sign_def", "save_progress", "init_watches", "rand_freq"),
    *("otfs", "update_lbd", "reverse_arcs", "loops", "del_glue"),
)
FLAGS = ("eq_dfs", "update_act")
NEGATABLE_FLAGS = (
    *("backprop", "berk_huang", "vsids_acids", "init_moms", "nant", "sign_fix", "local_restarts"),
)


def graph(instance: int) -> list[tuple[int, int]]:
    """The arcs that join each of some random points with its nearest neighbours, both ways."""
    rng = np.random.default_rng(instance)
    points = rng.random((rng.integers(10, 37), 2))
    nearest = np.linalg.norm(points[:, None] - points, axis=2).argsort()[:, 1 : 1 + NEIGHBOURS]
    arcs = {(node, int(other)) for node, others in enumerate(nearest) for other in others}
    return sorted(arcs | {(b, a) for a, b in arcs})


@cache
def program(instance: int) -> np.ndarray:
    """Choose arcs, at most one into and out of each node, so that node 0 reaches every node."""
    chosen = {arc: atom for atom, arc in enumerate(graph(instance), 1)}
    reached = {node: len(chosen) + 1 + node for node, _ in chosen}
    rules = [(-atom, 0, 0) for atom in chosen.values()]
    rules += [
        (0, chosen[one], chosen[other])
        for one, other in combinations(chosen, 2)
        if one[0] == other[0] or one[1] == other[1]
    ]
    rules += [(reached[b], atom, reached[a] if a else 0) for (a, b), atom in chosen.items()]
    rules += [(0, -atom, 0) for atom in reached.values()]
    return np.concatenate([[len(chosen) + len(reached), len(rules)], *rules]).astype(float)


def options(config: Config) -> dict[str, str]:
    """clasp's command line, on which several parameters share an option."""
    templates = {
        "heuristic": HEURISTICS[config["heuristic"]],
        "restarts": RESTARTS[config["restarts"]],
        "strengthen": "no" if config["strengthen"] == "no" else "{strengthen},{antecedents}",
        "deletion": "{deletion},{deletion_share},{deletion_score}",
        "del_cfl": "+,{deletion_interval},100,20",
    }
    result = {name: template.format_map(config) for name, template in templates.items()}
    result |= {name: str(config[name]) for name in VALUES}
    result |= {name: "on" for name in FLAGS + NEGATABLE_FLAGS if config.get(name) == "yes"}
    result |= {f"no_{name}": "on" for name in NEGATABLE_FLAGS if config.get(name) == "no"}
    return {name.replace("_", "-"): value for name, value in result.items()}


def run_clasp(options: dict[str, str], instance: int, seed: int, cap: int) -> float:
    data = np.concatenate([[cap], program(instance)])
    return native.solve("clasp", options, data, seed, ("-lclingo",), Path(__file__).parent)


def solve(config: Config, instance: int, seed: int, cap: int) -> float:
    return run_clasp(options(config), instance, seed, cap)


PROBLEM = Problem("clasp", "conflicts", space_file("clasp"), solve, cutoff=1200)
