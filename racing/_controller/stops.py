"""The failures that stop a run, where any other is only a result."""

from collections.abc import Sequence
from pathlib import Path

from racing._errors import OutageError, RunError, TargetError
from racing._evaluation import Attempt, Task
from racing._history.records import Evaluation
from racing._result.wording import counted
from racing._spec import Spec
from racing._store import Run

_MOST_FREE_EVALUATIONS = 100
_AFTER_AN_OUTAGE = (
    "The failed evaluations are void, and the run keeps the answer that it had before them. Once "
    "the cause is mended, resuming the run from its folder repeats them."
)


def asked_to_stop(run: Run, task: Task, attempt: Attempt) -> TargetError:
    call = _describe(run, task, attempt)
    return TargetError(f"An evaluation failed, and `on_failure` is `stop`.\n{call}")


def failed_first_round(run: Run) -> TargetError | None:
    """A capped search begins with the user's own configs alone, so its second round counts too."""
    history, count = run.history, 1
    if run.header.spec.capping and run.header.plan.searches:
        count = 2
    # Under eager, a round may be decided before its evaluations have ended.
    may_be_open = run.header.plan.is_eager and history.failure_count == history.evaluation_count
    if len(history.decisions) >= count and not may_be_open:
        return None
    rounds = history.rounds[:count]
    if (
        not history.failure_count
        or len(rounds) < count
        or not all(map(history.is_complete, rounds))
    ):
        return None
    calls = (history.finished[each.number].get(cell) for each in rounds for cell in each.cells)
    evaluations = [each for each in calls if each]
    if not evaluations or any(x.cost is not None or x.status == "capped" for x in evaluations):
        return None
    # A first round under capping may be small, and a slow default is no broken target.
    if run.header.spec.capping and any(each.status == "timeout" for each in evaluations):
        return None
    call = _describe(run, evaluations[0], evaluations[0].attempt)
    return TargetError(f"Every evaluation of the first round failed.\n{call}")


def outage(run: Run, failures: int, checks: Sequence[tuple[Task, Attempt]]) -> OutageError:
    before = counted(run.history.call_count - failures, "evaluation")
    return OutageError(
        f"The target stopped working after {before}: the next {failures:,} failed, and so did "
        f"{len(checks):,} repeats of evaluations that had worked before.\n"
        f"{_describe(run, *checks[0])}\n{_AFTER_AN_OUTAGE}"
    )


def missing_file(run: Run, path: Path, task: Task, attempt: Attempt) -> OutageError:
    return OutageError(
        f"The instance file {path} has disappeared during the run.\n"
        f"{_describe(run, task, attempt)}\n{_AFTER_AN_OUTAGE}"
    )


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


def _describe(run: Run, where: Task | Evaluation, attempt: Attempt) -> str:
    name = where.name if isinstance(where, Task) else run.history.candidates[where.candidate].name
    instance = run.header.instance_ids[where.instance]
    cause = (
        f"The cost was {attempt.cost}." if attempt.status == "ok" else attempt.describe_failure()
    )
    return f"Candidate {name} on instance {instance} with seed {where.seed}:\n{cause}"
