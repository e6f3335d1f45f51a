"""The failures that stop a run, where any other is only a result."""

from racing._errors import RunError, TargetError
from racing._evaluation import Attempt, Task
from racing._history.records import Evaluation
from racing._spec import Spec
from racing._store import Run


def asked_to_stop(run: Run, task: Task, attempt: Attempt) -> TargetError:
    return _target_error(run, "An evaluation failed, and `on_failure` is `stop`.", task, attempt)


def failed_first_round(run: Run) -> TargetError | None:
    history = run.history
    if history.decisions or not history.failure_count or not history.is_complete(history.rounds[0]):
        return None
    evaluations = [history.evaluations[cell] for cell in history.rounds[0].cells]
    if any(each.cost is not None for each in evaluations):
        return None
    first = evaluations[0]
    attempt = Attempt(first.status, None, first.seconds, first.extras)
    return _target_error(run, "Every evaluation of the first round failed.", first, attempt)


def check_that_time_passes(run: Run, spec: Spec) -> None:
    has_an_end = spec.budget.evaluations or spec.budget.wall_seconds or spec.target.table
    if run.history.decisions and not run.history.target_seconds and not has_an_end:
        raise RunError(
            "No evaluation has taken any time, so `target_seconds` would never be spent. "
            "Report each as racing.Outcome(cost, seconds=...), or limit `evaluations`."
        )


def _target_error(
    run: Run, headline: str, where: Task | Evaluation, attempt: Attempt
) -> TargetError:
    name = run.history.candidates[where.candidate].name
    instance = run.header.instance_ids[where.instance]
    return TargetError(
        f"{headline}\nCandidate {name} on instance {instance} with seed {where.seed}:\n"
        f"{attempt.describe_failure()}"
    )
