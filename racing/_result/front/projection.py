"""A run as seen by one of its objectives, so that what works on a cost works on any of them."""

from dataclasses import replace

from racing._history.records import Evaluation
from racing._store import Run


def by_objective(run: Run) -> dict[str, Run]:
    """For each objective, a copy of the run in which that is the first, and so is the cost."""
    first, *others = run.header.spec.goals.objectives
    return {first.metric: run} | {each.metric: _with_first(run, each.metric) for each in others}


def _with_first(run: Run, metric: str) -> Run:
    spec = run.header.spec
    directions = {metric: ""} | spec.data["objectives"]
    target = spec.data["target"] | {"cost": "last-number"}
    spec = spec.changed(objectives=directions, direction=directions[metric], target=target)
    header = replace(run.header, spec=spec)
    history = header.new_history()
    for record in run.history.records:
        if isinstance(record, Evaluation) and record.status == "ok":
            record = record._replace(cost=record.metrics[metric])
        history.apply(record)
    return Run(header, history, run.progress)
