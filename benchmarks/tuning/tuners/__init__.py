"""Each tuner is a module with `tune(problem, target, budget, seed)`, which yields winners.

An anytime tuner never looks at its budget and yields its winner so far after every call of the
target, so one run serves all smaller budgets. The others yield once, at the end.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module

from ..problem import Problem, Target
from ..space import Config


@dataclass(frozen=True)
class Tuner:
    module: str
    budgets: tuple[int, ...]
    anytime: bool = False
    options: Mapping[str, object] = field(default_factory=dict)

    def start(self, problem: Problem, target: Target, budget: int, seed: int) -> Iterator[Config]:
        module = import_module(f"{__package__}.{self.module}")
        return module.tune(problem, target, budget, seed, **self.options)


OURS = {
    "racing": Tuner("racing", (50, 100, 250, 500, 1000, 2000, 5000)),
    "racing-wide": Tuner("racing", (1000,), options={"width": 64}),
    "iterated-f-race": Tuner("racing", (1000,), options={"search": "iterated", "rule": "f-race"}),
    "iterated-bayesian": Tuner(
        "racing", (1000,), options={"search": "iterated", "rule": "bayesian"}
    ),
}
RELEASE = {
    "release": Tuner("release", (200, 500, 1000, 2000, 5000)),
    "release-wide": Tuner("release", (1000,), options={"width": 64}),
}
PEERS = {
    "irace": Tuner("irace", (1000, 2000, 5000)),
    "crace": Tuner("crace", (1000,)),
    "optuna": Tuner("optuna", (200, 500, 1000), anytime=True),
    "optuna-gp": Tuner("optuna", (200, 500, 1000), anytime=True, options={"gp": True}),
    "random": Tuner("random_search", (200, 500, 1000), anytime=True),
    "smac": Tuner("smac", (1000,)),
}
TUNERS = OURS | RELEASE | PEERS
