"""Each tuner is a module with `tune(problem, meter, budget, seed)`, which yields winners.

The budget is in the problem's unit of work. A tuner yields `None` if it has no winner. An anytime
tuner never looks at its budget and yields after every call of the meter, so one run serves all
smaller budgets. The others yield once, at the end.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module

from ...tuning.space import Config
from ..problem import Meter

BUDGETS = (30, 100, 200, 300, 1000, 3000)  # in multiples of the default's mean work


@dataclass(frozen=True)
class Tuner:
    module: str
    budgets: tuple[int, ...] = BUDGETS
    seeds: range = range(101, 109)
    anytime: bool = False
    options: Mapping[str, object] = field(default_factory=dict)

    def start(self, meter: Meter, budget: float, seed: int) -> Iterator[Config | None]:
        module = import_module(f"{__package__}.{self.module}")
        return module.tune(meter.problem, meter, budget, seed, **self.options)


OURS = "racing"
PEERS = {  # the cache has fewer seeds where a run is slow
    "irace": Tuner("irace", (100, 300, 1000, 3000)),
    "release": Tuner("release", (100, 300, 1000, 3000)),
    "release-t-race": Tuner("release", (1000,), options={"rule": "t-race"}),
    "smac": Tuner("smac", (30, 100, 200, 300, 1000), seeds=range(101, 102), anytime=True),
}
TUNERS = {OURS: Tuner("racing", seeds=range(201, 209))} | PEERS
