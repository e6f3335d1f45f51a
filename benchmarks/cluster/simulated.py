"""Measurements on a virtual clock, over many seeds. Each gives the lines to print."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from ..rules.markdown import table, with_error
from .irace import run_irace
from .real import SLOTS
from .runs import Outcome, schedules, simulate
from .scenarios import LARGE_RACE, LARGE_TUNING, RACE, TUNING, Scenario
from .slow_best import SLOW_BEST

_EAGER = {"schedule": "eager"}


def race_quality() -> Iterator[str]:
    """What a schedule costs in the winner's true place."""
    rows = []
    for name, options in schedules(RACE, SLOTS).items():
        runs = [simulate(RACE, SLOTS, seed, **options) for seed in range(101, 141)]
        places = np.array([1 + run.regret / RACE.gap for run in runs])
        rows.append([name, *_means(runs), with_error(places)])
    yield table(("Race", "Seconds", "Busy", "Evaluations", "Winner's place"), rows)


def tuning_quality() -> Iterator[str]:
    seeds = range(101, 107)
    runs = {"irace": [run_irace(TUNING, SLOTS, seed, real=False) for seed in seeds]}
    for name, options in schedules(TUNING, SLOTS).items():
        runs[name] = [simulate(TUNING, SLOTS, seed, **options) for seed in seeds]
    rows = [
        [name, *_means(each), with_error(np.array([run.regret for run in each]))]
        for name, each in runs.items()
    ]
    yield table(("Tuning", "Seconds", "Busy", "Evaluations", "Winner's true cost"), rows)


def scale() -> Iterator[str]:
    rows = [
        _scale_row(kind, scenario, workers, name, options, seeds)
        for kind, scenario, workers, seeds in (
            ("Tuning", LARGE_TUNING, 512, 5),
            ("Race", LARGE_RACE, 512, 2),
        )
        for name, options in [*schedules(scenario, workers).items()][1:]
    ]
    yield table(("Run", "Workers", "Schedule", "Speed-up", "Range", "True cost", "Limit"), rows)
    yield "The limit is the evaluations a second that would take all of the controller's time."


def slow_best() -> Iterator[str]:
    """How often the best wins if its evaluations are the slow ones, or its good ones are."""
    rows = []
    for name, (scenario, seeds) in SLOW_BEST.items():
        row = [name, str(seeds)]
        for options in ({}, _EAGER):
            runs = [simulate(scenario, SLOTS, seed, **options) for seed in range(101, 101 + seeds)]
            row.append(with_error(np.array([scenario.is_best(run.regret) for run in runs], float)))
        rows.append(row)
    yield table(("Case", "Seeds", "Rounds", "Eager"), rows)


def _scale_row(
    kind: str, scenario: Scenario, workers: int, name: str, options: dict[str, Any], seeds: int
) -> list[str]:
    runs = [simulate(scenario, workers, seed, **options) for seed in range(101, 101 + seeds)]
    speed_ups = [run.busy(workers) * workers for run in runs]
    return [
        kind,
        f"{workers:,}",
        name,
        f"{fmean(speed_ups):,.0f}",
        f"{min(speed_ups):,.0f} to {max(speed_ups):,.0f}",
        with_error(np.array([run.regret for run in runs])),
        f"{fmean(run.evaluations / run.controller_seconds for run in runs):,.0f}",
    ]


def _means(runs: Sequence[Outcome]) -> list[str]:
    return [
        f"{fmean(run.seconds for run in runs):.0f}",
        f"{fmean(run.busy(SLOTS) for run in runs):.0%}",
        f"{fmean(run.evaluations for run in runs):,.0f}",
    ]
