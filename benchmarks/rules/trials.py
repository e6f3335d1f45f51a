"""Repeated races of one method in one setting, and their cache."""

import json
import sys
import time
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .fields import Draw, Field
from .methods import Choice, Method

_EPSILON = 0.05


class Setting(NamedTuple):
    name: str
    draw: Draw
    budget: int


class Measures(NamedTuple):
    """Of one race, or as arrays of many. `alike` counts drops as indistinguishable."""

    places: float
    regret: float
    best_dropped: float
    best_called_worse: float
    evaluations: float
    blocks: float
    alike: float
    wrongly_alike: float


def measure(field: Field, choice: Choice) -> Measures:
    """Of several equally good candidates, the best is dropped only if all of them are."""
    winner = choice.survivors[0]
    best = set(np.flatnonzero(field.merit == field.merit.min()).tolist())
    worse = {why.candidate for why in choice.eliminations if why.reason == "worse"}
    alike = [why for why in choice.eliminations if why.reason == "indistinguishable"]
    leads = [field.lead(why.candidate, why.rival) for why in alike] if field.lead else []
    return Measures(
        places=int((field.merit < field.merit[winner]).sum()),
        regret=round(float(field.regret[winner]), 5),
        best_dropped=int(best.isdisjoint(choice.survivors)),
        best_called_worse=int(best <= worse),
        evaluations=choice.evaluations,
        blocks=choice.blocks,
        alike=len(alike),
        wrongly_alike=sum(int(abs(lead) >= 2 * _EPSILON) for lead in leads),
    )


@dataclass(frozen=True)
class Trials:
    """Race number i of a setting has the same draws for every method.

    Only races that `folder` does not hold are run, and all those of the methods in `again`.
    """

    folder: Path
    seed: int
    again: Collection[str] = ()

    def run(self, study: str, setting: Setting, name: str, method: Method, count: int) -> Measures:
        path = self.folder / f"{study}.json"
        cache = json.loads(path.read_text()) if path.exists() else {}
        key = f"{setting.name} | {setting.budget} | {name} | seed {self.seed}"
        rows = [] if name in self.again else cache.get(key, [])
        if len(rows) < count:
            start = time.process_time()
            rows += [self._race(setting, method, number) for number in range(len(rows), count)]
            print(f"{key}: {time.process_time() - start:.1f} s", file=sys.stderr)
            _save(path, cache | {key: rows})
        return Measures(*np.array(rows[:count], dtype=float).T)

    def _race(self, setting: Setting, method: Method, number: int) -> Measures:
        rng = np.random.default_rng([self.seed, zlib.crc32(setting.name.encode()), number])
        field = setting.draw(rng, setting.budget // 2)
        return measure(field, method(field, setting.budget))


def _save(path: Path, cache: dict[str, list]) -> None:
    lines = (
        f"{json.dumps(key)}:{json.dumps(rows, separators=(',', ':'))}"
        for key, rows in cache.items()
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".draft")
    draft.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    draft.replace(path)
