"""The winner's quality against the time on the clock, simulated. The runs are cached."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from ..rules.markdown import table, with_error
from ..tuning.rows import Row, append_row, read_rows
from .runs import simulate
from .scenarios import LARGE_TUNING

_CACHE = Path(__file__).with_name("results")
_SEEDS = {1: range(101, 131), 32: range(101, 117), 512: range(101, 109), 4_096: range(101, 105)}
_MINUTES = (15, 60)
_EAGER = {"schedule": "eager"}
_WIDTHS_A_WORKER = (0.25, 1, 4)


@dataclass(frozen=True)
class ClockRow(Row):
    """Its `budget` is in minutes, and its `score` is the winner's true cost."""

    busy: float


def quality() -> Iterator[str]:
    """Rounds get the width that turns out best on these very seeds."""
    rows = []
    for workers, seeds in _SEEDS.items():
        row = [f"{workers:,}", str(len(seeds))]
        for minutes in _MINUTES:
            costs = {
                name: np.array([_run(workers, minutes, seed, options).score for seed in seeds])
                for name, options in ({"eager": _EAGER} | _rounds(workers)).items()
            }
            eager, width = costs.pop("eager"), min(costs, key=lambda name: costs[name].mean())
            row += [with_error(eager), f"{with_error(costs[width])} ({width})"]
        rows.append(row)
    columns = [f"{minutes} min, {name}" for minutes in _MINUTES for name in ("eager", "rounds")]
    yield table(("Workers", "Seeds", *columns), rows)


def busy() -> Iterator[str]:
    lengths = dict.fromkeys(_MINUTES, _SEEDS[4096]) | {300: range(101, 102)}
    rows = []
    for minutes, seeds in lengths.items():
        runs = [_run(4_096, minutes, seed, _EAGER) for seed in seeds]
        calls, share = fmean(run.calls for run in runs), fmean(run.busy for run in runs)
        controller = fmean(run.tuner_seconds for run in runs) / (60 * minutes)
        rows.append([str(minutes), str(len(runs)), f"{calls:,.0f}", f"{share:.1%}"])
        rows[-1].append(f"{controller:.0%}")
    yield table(("Minutes", "Seeds", "Evaluations", "Workers busy", "Controller busy"), rows)


def _rounds(workers: int) -> dict[str, dict[str, Any]]:
    widths = (max(int(workers * each), 1) for each in _WIDTHS_A_WORKER)
    return {f"{width:,}": {"width": width, "lookahead": 3 * (workers > 1)} for width in widths}


def _run(workers: int, minutes: int, seed: int, options: dict[str, Any]) -> ClockRow:
    schedule = options.get("schedule", "rounds")
    key = (f"{workers} workers, width {options.get('width', 'free')}", schedule, minutes, seed)
    if key not in (cached := read_rows(_CACHE, ClockRow)):
        run = simulate(LARGE_TUNING, workers, seed, budget=f"{minutes}min", **options)
        figures = (run.evaluations, run.regret, run.controller_seconds, {}, run.busy(workers))
        append_row(_CACHE, row := ClockRow(*key, *figures))
        return row
    return cached[key]
