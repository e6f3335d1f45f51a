"""Measurements on real Ray slots. Each gives the lines to print."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

import ray

from ..overhead import DropsNobody
from ..rules.markdown import table
from .crace import run_crace
from .irace import run_irace
from .runs import Outcome, run_on_ray, simulate
from .scenarios import NOTHING, RACE, TUNING, Scenario

SLOTS = 32
SEEDS = (1, 2)
_BARE_TASKS = 10_000
_HEADER = ("Seed", "Seconds", "Busy", "Evaluations", "True cost", "Simulated seconds", "Difference")


@contextmanager
def warm_ray() -> Iterator[None]:
    """A cluster whose workers are up, since 32 of them take long to start on a few cores."""
    os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
    ray.init("local", num_cpus=SLOTS, include_dashboard=False, log_to_driver=False)
    try:
        nap = ray.remote(lambda: time.sleep(2) or os.getpid())
        while len(set(ray.get([nap.remote() for _ in range(SLOTS)]))) < SLOTS:
            pass
        yield
    finally:
        ray.shutdown()


def race() -> Iterator[str]:
    yield table(_HEADER, [_measure(RACE, seed) for seed in SEEDS])


def tuning() -> Iterator[str]:
    yield table(_HEADER, [_measure(TUNING, seed) for seed in SEEDS])


def irace() -> Iterator[str]:
    yield table(_HEADER[:5], [["1", *_cells(run_irace(TUNING, SLOTS, 1, real=True))]])


def crace() -> Iterator[str]:
    yield table(_HEADER[:5], [["1", *_cells(run_crace(TUNING, SLOTS, 1))]])


def throughput() -> Iterator[str]:
    bare = ray.remote(lambda config, instance, seed: 0.0)
    start = time.perf_counter()
    ray.get([bare.remote({"place": 1}, 1, seed) for seed in range(_BARE_TASKS)])
    theirs = _BARE_TASKS / (time.perf_counter() - start)
    yield f"One bare Ray task each: {theirs:,.0f} a second."
    outcome = run_on_ray(NOTHING, 1, rule=DropsNobody())
    ours = outcome.evaluations / outcome.seconds
    yield f"racing: {ours:,.0f} a second, {ours / theirs:.1f} times as many (at least 3 wanted)."


def _measure(scenario: Scenario, seed: int) -> list[str]:
    real = run_on_ray(scenario, seed, schedule="eager")
    virtual = simulate(scenario, SLOTS, seed, schedule="eager")
    difference = f"{virtual.seconds / real.seconds - 1:+.1%}"
    return [str(seed), *_cells(real), f"{virtual.seconds:.0f}", difference]


def _cells(run: Outcome) -> list[str]:
    share = f"{run.busy(SLOTS):.1%}"
    return [f"{run.seconds:.0f}", share, f"{run.evaluations:,}", f"{run.regret:.2f}"]
