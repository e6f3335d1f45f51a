"""A run as seen by one of its objectives, so that what works on a cost works on any of them."""

from dataclasses import replace

from racing._history.records import Cancellation, Decision, Evaluation
from racing._result.standings import reading
from racing._store import Run


def by_objective(run: Run) -> dict[str, Run]:
    """For each objective, a copy of the run in which that is the first, and so is the cost."""
    first, *others = run.header.spec.goals.objectives
    return {first.metric: run} | {each.metric: _with_first(run, each.metric) for each in others}


def _with_first(run: Run, metric: str) -> Run:
    """The penalty is about the run's own cost. Caps and `par` are about the resource, and a capped
    run has no other metric."""
    spec, is_resource = run.header.spec, metric == run.history.resource.metric
    directions = {metric: ""} | spec.data["objectives"]
    target = spec.data["target"] | {"on_failure": "worst"}
    changes = {"direction": directions[metric], "target": target}
    if not is_resource:
        changes |= {"target": target | {"cost": "last-number", "par": None}, "capping": False}
    header = replace(run.header, spec=spec.changed(objectives=directions, **changes))
    history = header.new_history()
    for record in run.history.records:
        if isinstance(record, Decision):
            record = replace(record, late=tuple(x for x in record.late if x in history.late))
        elif isinstance(record, Evaluation) and record.status == "capped":
            cancellation = Cancellation((record[:2],), (record.seconds,))
            record = record._replace(cost=record.cap) if is_resource else cancellation
        elif isinstance(record, Evaluation) and record.status == "ok":
            value = reading(run.history, record, metric).value
            record = record._replace(status="timeout" if value is None else "ok", cost=value)
        history.apply(record)
    return Run(header, history, run.progress)
