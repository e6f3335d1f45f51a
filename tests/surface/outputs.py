"""The fields of what is printed and returned, taken from real calls, a fact to a line."""

import json

import numpy as np
import pandas as pd

import racing
import stats
from racing._report.comparison import render
from tests.scenes import bowl, field, noisy

# The keys inside these are the user's own, or those of a rule or a test.
FREE = ("contrasts", "mean_ranks", "config", "evidence", "simplest")
BY_NAME = ("omnibus", "checks")


def facts():
    def target(config, instance, seed):
        return racing.Outcome(noisy(config, instance, seed), metrics={"nodes": 1})

    result = racing.race(target, field(3, gap=9), range(5), budget=200, workers=0)
    yield from _fields("run --json", result.to_dict())
    for position, name in enumerate(result.evaluations):
        yield f"evaluations and export have {name} at position {position}"

    space = {name: {"range": [0.0, 1.0], "default": 0.9} for name in "xy"}
    tuned = racing.tune(bowl, space, range(5), budget=60, ablation=20, workers=0)
    yield from _fields("run --json", tuned.to_dict())
    for name in ("standings", "importance", "ablation"):
        yield from (f"result.{name} has the column {column}" for column in getattr(tuned, name))

    table = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 3)), columns=list("abc"))
    folds = table.assign(problem=list("pq") * 6, fold=np.arange(12) // 2)
    runs = table.abs().assign(problem=list("pq") * 6, run=list("1122") * 3, checkpoint=range(12))
    everything = {"method": "all", "margin": 0.1, "cutoff": 2}
    for data, options in ((runs, everything), (table, {}), (folds, {})):
        comparison = stats.compare(data, direction="minimize", **options)
        yield from _fields(
            "compare --format json", json.loads(render(comparison, "json", source=""))
        )
    frames = {
        "compare().algorithms": comparison.algorithms,
        "compare().pairs": comparison.pairs,
        "compare().by_problem": comparison.by_problem,
        **{f"{name}()": getattr(stats, name)(table) for name in ("all_pairs", "nemenyi", "tukey")},
        **{
            f"{name}()": getattr(stats, name)(table, "a")
            for name in ("against_control", "bonferroni_dunn", "dunnett", "multiple_sign_test")
        },
    }
    for name, frame in frames.items():
        yield from (f"stats.{name} has the column {column}" for column in frame)


def _fields(command, value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _fields(command, item, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith(FREE):
        for key, item in value.items():
            inner = f"{path}.{'NAME' if path.endswith(BY_NAME) else key}"
            yield f"{command} has {inner}"
            yield from _fields(command, item, inner)
