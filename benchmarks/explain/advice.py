"""How often each piece of advice appears where it should, and where it should not.

    python -m benchmarks.explain.advice [FIRST_SEED [COUNT]]

Each scene is a small tuning that is built to call for one piece of advice, or for none.
"""

import math
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from racing._result import summarize
from racing._result.explain.advice import advice_for
from racing._result.explain.explanation import explain
from racing._store import Run

from .tunings import tuned

KINDS = ("end of range", "fails", "improving", "groups", "noise")
UNIT = {"range": [0.0, 1.0], "default": 0.5}
SPACE = dict.fromkeys("wxyz", UNIT) | {
    "mode": {"choices": ["a", "b", "c"], "default": "a"},
    "flag": {"choices": ["off", "on"], "default": "off"},
}
_CONVERGED = 0.02
"""A search was not still improving if its winner's true cost is less than this share below that of
the best config in the first 60% of its evaluations."""


def bowl(config: dict[str, Any], x: float = 0.25) -> float:
    return 4 * (config["x"] - x) ** 2 + 2 * (config["y"] - 0.7) ** 2 + 0.3 * (config["mode"] != "b")


@dataclass(frozen=True)
class Scene:
    """`log_cost` of a config on an instance is None for a failure. A share of runs `crashes`."""

    calls_for: str | None
    log_cost: Callable[[dict[str, Any], int], float | None]
    noise: float = 0.1
    crashes: float = 0.0
    space: dict[str, Any] = field(default_factory=lambda: SPACE)
    options: dict[str, Any] = field(default_factory=dict)

    def target(self, config: dict[str, Any], instance: int, seed: int) -> float | None:
        luck, value = random.Random(f"{config} {instance} {seed}"), self.log_cost(config, instance)
        if value is None or luck.random() < self.crashes:
            return None
        return math.exp(value + instance % 4 + luck.gauss(0, self.noise))


SCENES = {
    "plain": Scene(None, lambda c, i: bowl(c)),
    "random crashes": Scene(None, lambda c, i: bowl(c), crashes=0.1),
    "instances mind more or less": Scene(None, lambda c, i: bowl(c) * (0.2 + 0.4 * (i % 5))),
    "capped": Scene(None, lambda c, i: bowl(c), 0.2, options={"capping": True, "max_cap": 1e3}),
    "optimum beyond a bound": Scene("end of range", lambda c, i: bowl(c, x=-0.3) / 2),
    "a choice crashes": Scene("fails", lambda c, i: None if c["mode"] == "c" else bowl(c)),
    "sixteen numbers, small budget": Scene(
        "improving",
        lambda c, i: sum((value - 0.2) ** 2 for value in c.values()),
        noise=0.02,
        space={f"x{axis}": UNIT | {"default": 0.8} for axis in range(16)},
        options={"budget": 80},
    ),
    "two kinds of instance": Scene("groups", lambda c, i: bowl(c, x=0.2 + 0.6 * (i % 2))),
    "nothing matters": Scene("noise", lambda c, i: 0.0),
    "nothing matters, capped": Scene(
        "noise", lambda c, i: 0.0, 0.3, options={"capping": True, "max_cap": 1e3}
    ),
}


def run_of(name: str, seed: int) -> Run:
    scene = SCENES[name]
    options = {"budget": 200, "instances": 12, "seed": seed} | scene.options
    return tuned(f"{name.replace(' ', '-')}-{seed}", scene.target, scene.space, **options)


def given(run: Run) -> set[str]:
    return {each.kind for each in advice_for(run, summarize(run).verdict)}


def has_converged(run: Run, truth: Callable[[dict[str, Any]], float]) -> bool:
    costs = [truth(each.config) for each in run.history.candidates]
    best = costs[run.history.leader]
    tried = [each.candidate for each in run.history.calls() if each.block >= 0]
    early = min(costs[each] for each in tried[: int(0.6 * len(tried))])
    return early - best <= _CONVERGED


def ruled_out(scene: Scene, run: Run) -> Iterator[str]:
    """Any search may be still improving, so the true costs of its configs decide that."""

    def truth(config: dict[str, Any]) -> float:
        values = [scene.log_cost(config, instance) for instance in range(12)]
        return math.inf if None in values else sum(values) / len(values)

    yield from (kind for kind in KINDS if kind not in (scene.calls_for, "improving"))
    if has_converged(run, truth):
        yield "improving"


def main(first: int = 100, count: int = 10) -> None:
    wrong, chances = Counter(), Counter()
    for name, scene in SCENES.items():
        runs = [run_of(name, seed) for seed in range(first, first + count)]
        found = [given(run) for run in runs]
        for run, kinds in zip(runs, found, strict=True):
            chances.update(banned := set(ruled_out(scene, run)))
            wrong.update(kinds & banned)
        counts = Counter(kind for kinds in found for kind in kinds)
        named = sum(bool(explain(run).mattering) for run in runs)
        print(f"{name}: {dict(counts)}, and a parameter named in {named} of {count}", flush=True)
    for kind in KINDS:
        print(f"{kind}: in {wrong[kind]} of {chances[kind]} runs where it must not appear")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
