"""Measurements on a virtual clock, over many seeds. Each gives the lines to print."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from ..rules.markdown import table, with_error
from .irace import run_irace
from .real import NARROW, SLOTS
from .runs import Outcome, advised, simulate
from .scenarios import LARGE_RACE, LARGE_TUNING, RACE, TUNING, Scenario

_WORKERS = (8, 32, 128, 512, 2_048, 4_096)


def race_quality() -> Iterator[str]:
    """What wide rounds cost in the winner's true place."""
    rows = []
    for options in (NARROW, advised(RACE, 1), advised(RACE, SLOTS)):
        runs = [simulate(RACE, SLOTS, seed, **options) for seed in range(1, 61)]
        places = np.array([1 + run.regret / RACE.gap for run in runs])
        rows.append([*map(str, options.values()), *_means(runs), with_error(places)])
    yield table(("Width", "Lookahead", "Seconds", "Busy", "Evaluations", "Winner's place"), rows)


def tuning_quality() -> Iterator[str]:
    seeds = range(1, 9)
    runs = {"irace": [run_irace(TUNING, SLOTS, seed, real=False) for seed in seeds]}
    for options in (advised(TUNING, 1), advised(TUNING, SLOTS)):
        name = "width {width}, lookahead {lookahead}".format(**options)
        runs[name] = [simulate(TUNING, SLOTS, seed, **options) for seed in seeds]
    rows = [
        [name, *_means(each), with_error(np.array([run.regret for run in each]))]
        for name, each in runs.items()
    ]
    yield table(("Run", "Seconds", "Busy", "Evaluations", "Winner's true cost"), rows)


def scale() -> Iterator[str]:
    header = ("Workers", "Width", "Lookahead", "Speed-up", "Busy", "Winner's true cost", "Limit")
    yield table(header, [_scale_row(LARGE_RACE, workers, 2) for workers in _WORKERS])
    yield table(header, [_scale_row(LARGE_TUNING, workers, 1) for workers in (32, 512, 4_096)])
    yield "The limit is the evaluations a second that would take all of the controller's time."


def _scale_row(scenario: Scenario, workers: int, seeds: int) -> list[str]:
    options = advised(scenario, workers)
    runs = [simulate(scenario, workers, seed, **options) for seed in range(1, seeds + 1)]
    busy = fmean(run.busy(workers) for run in runs)
    return [
        *(f"{number:,}" for number in (workers, *options.values())),
        f"{busy * workers:,.0f}",
        f"{busy:.0%}",
        ", ".join(f"{run.regret:.2f}" for run in runs),
        f"{fmean(run.evaluations / run.controller_seconds for run in runs):,.0f}",
    ]


def _means(runs: Sequence[Outcome]) -> list[str]:
    return [
        f"{fmean(run.seconds for run in runs):.0f}",
        f"{fmean(run.busy(SLOTS) for run in runs):.0%}",
        f"{fmean(run.evaluations for run in runs):,.0f}",
    ]
