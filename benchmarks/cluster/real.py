"""Measurements on real Ray slots. Each gives the lines to print."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

import ray

from ..overhead import DropsNobody
from ..rules.markdown import table
from .irace import run_irace
from .runs import Outcome, advised, run_on_ray, simulate
from .scenarios import NOTHING, RACE, TUNING, Scenario

SLOTS = 32
SEED = 1
NARROW = {"width": 1, "lookahead": 0}
_BARE_TASKS = 10_000
_HEADER = ("Run", "Seconds", "Busy", "Evaluations", "Simulated seconds", "Difference")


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
    narrow, narrow_row = _measure(RACE, NARROW)
    wide, wide_row = _measure(RACE, advised(RACE, SLOTS))
    yield table(_HEADER, [narrow_row, wide_row])
    yield f"Sooner: {narrow.seconds / wide.seconds:.1f} times (at least 4 wanted)."
    yield f"Busy: {wide.busy(SLOTS):.0%} (at least 85% wanted)."


def tuning() -> Iterator[str]:
    ours, our_row = _measure(TUNING, advised(TUNING, SLOTS))
    theirs = run_irace(TUNING, SLOTS, SEED, real=True)
    yield table(_HEADER, [[f"irace, parallel = {SLOTS}", *_cells(theirs), "", ""], our_row])
    yield f"Sooner: {theirs.seconds / ours.seconds:.1f} times (at least 3 wanted)."
    yield f"True cost of the winner: {ours.regret:.2f}, against irace's {theirs.regret:.2f}."


def throughput() -> Iterator[str]:
    bare = ray.remote(lambda config, instance, seed: 0.0)
    start = time.perf_counter()
    ray.get([bare.remote({"place": 1}, 1, seed) for seed in range(_BARE_TASKS)])
    theirs = _BARE_TASKS / (time.perf_counter() - start)
    yield f"One bare Ray task each: {theirs:,.0f} a second."
    outcome = run_on_ray(NOTHING, SEED, rule=DropsNobody())
    ours = outcome.evaluations / outcome.seconds
    yield f"racing: {ours:,.0f} a second, {ours / theirs:.1f} times as many (at least 3 wanted)."


def _measure(scenario: Scenario, options: dict[str, int]) -> tuple[Outcome, list[str]]:
    real, virtual = (
        run_on_ray(scenario, SEED, **options),
        simulate(scenario, SLOTS, SEED, **options),
    )
    if (real.regret, real.evaluations) != (virtual.regret, virtual.evaluations):
        raise RuntimeError(f"Ray and the simulation gave different answers: {real}, {virtual}")
    name = "width {width}, lookahead {lookahead}".format(**options)
    difference = f"{virtual.seconds / real.seconds - 1:+.1%}"
    return real, [name, *_cells(real), f"{virtual.seconds:.0f}", difference]


def _cells(outcome: Outcome) -> list[str]:
    return [f"{outcome.seconds:.0f}", f"{outcome.busy(SLOTS):.0%}", f"{outcome.evaluations:,}"]
