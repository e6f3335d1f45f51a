"""Finished tunings, kept in `runs/explain` so that each is paid for once."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import racing
from racing._store import Run, read_run

FOLDER = Path("runs/explain")
INSTANCES = 40


def tuned(name: str, target: Callable[..., float | None], parameters: Any, **options: Any) -> Run:
    """A target fails by returning None. Under capping it stops at its cap."""
    folder = FOLDER / name
    if (folder / "run.sqlite").exists() and (run := read_run(folder)).history.is_finished:
        return run
    instances = range(options.pop("instances", INSTANCES))
    with racing.Tuning(parameters, instances, out=folder, **options) as tuning:
        while not tuning.done:
            for job in tuning.ask():
                cost = target(job.config, job.instance, job.seed)
                tuning.tell(job, cost and min(cost, job.cap or math.inf))
    return read_run(folder)
