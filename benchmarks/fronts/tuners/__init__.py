"""Each tuner is a module with `tune(problem, target, budget, seed)`, which returns configs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module

from ...tuning.space import Config
from ..problem import Metrics, Problem

Evaluate = Callable[[Config, int, int], Metrics]


@dataclass(frozen=True)
class Tuner:
    module: str
    options: Mapping[str, object] = field(default_factory=dict)

    def load(self) -> Callable[[Problem, Evaluate, int, int], list[Config]]:
        return partial(import_module(f"{__package__}.{self.module}").tune, **self.options)


OURS = {
    "racing": Tuner("racing", {"validation": 0}),
    "racing-validated": Tuner("racing"),
}
PEERS = {
    "nsga2": Tuner("optuna", {"sampler": "nsga2"}),
    "tpe": Tuner("optuna", {"sampler": "tpe"}),
    "gp": Tuner("optuna", {"sampler": "gp"}),
    "smac": Tuner("smac"),
    "even": Tuner("even_split"),
}
TUNERS = OURS | PEERS
