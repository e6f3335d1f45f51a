"""The failures that stop a run, where any other is only a result."""

from racing._errors import RunError, TargetError
from racing._evaluation import Attempt, Task
from racing._history.records import Evaluation
from racing._spec import Spec
from racing._store import Run

_MOST_FREE_EVALUATIONS = 100


def asked_to_stop(run: Run, task: Task, attempt: Attempt) -> TargetError:
    return _target_error(run, "An evaluation failed, and `on_failure` is `stop`.", task, attempt)


def failed_first_round(run: Run) -> TargetError | None:
    history = run.history
    if history.decisions or not history.failure_count:
        return None
    if len(history.finished[1]) < len(history.rounds[0].cells):
        return None
    evaluations = [history.finished[1][cell] for cell in history.rounds[0].cells]
    if any(each.cost is not None or each.status == "capped" for each in evaluations):
        return None
    # A first round under capping may be small, and a slow default is no broken target.
    if run.header.spec.capping and any(each.status == "timeout" for each in evaluations):
        return None
    first = evaluations[0]
    attempt = Attempt(first.status, None, first.seconds, first.extras)
    return _target_error(run, "Every evaluation of the first round failed.", first, attempt)


def check_that_the_budget_runs_down(run: Run, spec: Spec) -> None:
    budget, history = spec.budget, run.history
    if budget.evaluations or budget.wall_seconds or spec.target.table or not history.decisions:
        return
    if (budget.target_seconds and history.target_seconds) or (budget.total_cost and run.total_cost):
        return
    if budget.target_seconds:
        raise RunError(
            "No evaluation has taken any time, so `target_seconds` would never be spent. "
            "Report each as racing.Outcome(cost, seconds=...), or limit `evaluations`."
        )
    if history.ledger.count >= _MOST_FREE_EVALUATIONS:
        raise RunError(
            f"None of {history.ledger.count:,} evaluations had a cost above 0, so `total_cost` "
            "would never be spent. Make the cost a count of work, or limit `evaluations`."
        )


def _target_error(
    run: Run, headline: str, where: Task | Evaluation, attempt: Attempt
) -> TargetError:
    name = where.name if isinstance(where, Task) else run.history.candidates[where.candidate].name
    instance = run.header.instance_ids[where.instance]
    return TargetError(
        f"{headline}\nCandidate {name} on instance {instance} with seed {where.seed}:\n"
        f"{attempt.describe_failure()}"
    )
