"""Taking a run back to before some failures, so that no decision rests on them.

The run then goes on as if they had never happened. Evaluations that were planned after the point
of return stay as spares, and serve wherever the run plans them again.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from racing._ablation import hybrid_configs
from racing._controller.identity import stored_form
from racing._controller.outages import is_failure
from racing._evaluation import Attempt, Task
from racing._history import History
from racing._history.ablation import AblationOutcome, AblationRound
from racing._history.records import (
    Candidate,
    Decision,
    Evaluation,
    Evidence,
    Extension,
    Record,
    Round,
    Void,
    VoidReason,
)
from racing._spec import Spec
from racing._store import Run


def failures_of(history: History) -> list[Record]:
    """Those of the run, and of its winner's ablation."""
    winner = history.ablation.rounds[0].winner if history.ablation.rounds else None
    calls = (
        each
        for each in history.records
        if isinstance(each, Evaluation)
        or (isinstance(each, AblationOutcome) and each.winner == winner and not each.is_reused)
    )
    return [each for each in calls if is_failure(each.attempt, history.pricing)]


def without(run: Run, spec: Spec, failures: Sequence[Record], reason: VoidReason) -> Run:
    """A new run in which these failures are void. It ends before the first decision to see one."""
    old, void = run.history, {id(each) for each in failures}
    cut = _first_to_see(old, failures)
    kept = [*_kept(old.records, void, cut)]
    kept += [each for each in old.records[cut:] if isinstance(each, Extension)][-1:]  # it stays
    rounds = [each for each in kept if isinstance(each, Round)]
    used = [each for round in rounds for each in (*round.entrants, *dict(round.cells))]
    history = run.header.new_history()
    for record in (*old.candidates[: max(used, default=-1) + 1], *kept):
        history.apply(record)
    kept_ids, config_of = {id(each) for each in kept}, hybrid_configs(spec, old)
    for each in old.records:
        if id(each) in kept_ids:
            continue
        why = reason if id(each) in void else "spare"
        if isinstance(each, Evaluation):
            config = old.candidates[each.candidate].config
            history.apply(Void(why, config, each.instance, each.seed, *each.attempt, each.cap))
        elif isinstance(each, AblationOutcome) and not each.is_reused:
            changes, _, instance, seed = old.ablations[each.winner].probes[each.position]
            config, cap = config_of(each.winner, changes), old.resource.cutoff
            history.apply(Void(why, config, instance, seed, *each.attempt, cap))
    return replace(run, history=history)


class Checkpoint:
    """A finished run as it was found, to return to if an outage lets nothing more succeed."""

    def __init__(self, run: Run) -> None:
        self._spec, self._progress = run.header.spec, replace(run.progress)
        self._records = [each for each in run.history.records if not isinstance(each, Candidate)]
        self._history, self._candidate_count = run.history, len(run.history.candidates)

    def restored(self, run: Run, void: Iterable[Void]) -> Run:
        header = replace(run.header, spec=self._spec)
        history = header.new_history()
        for record in (*self._history.candidates[: self._candidate_count], *self._records, *void):
            history.apply(record)
        return Run(
            header, history, replace(self._progress, state="failed", error=run.progress.error)
        )


def _first_to_see(history: History, failures: Iterable[Record]) -> int:
    """The position of the first decision that saw one of the failures, or else of the end."""
    cells: dict[int, set[tuple[int, int]]] = {}
    for each in failures:
        if isinstance(each, Evaluation):
            cells.setdefault(each.round, set()).add(each[:2])
    late: set[tuple[int, int]] = set()
    for position, step in enumerate(history.records):
        if isinstance(step, Decision):
            failed, round = cells.get(step.round, set()), history.rounds[step.round - 1]
            running = {round.cells[at] for at in step.running}
            if failed - running or late.intersection(step.late):
                return position
            late |= failed
    return len(history.records)


def _kept(records: Sequence[Record], void: set[int], cut: int) -> Iterator[Record]:
    """The steps before the cut, with all their outcomes but the void ones, and no candidates.

    An ablation also loses the rounds that it planned after a void outcome.
    """
    round_count = 0
    probe_counts: dict[int, int] = {}
    spoilt: set[int] = set()
    for position, each in enumerate(records):
        match each:
            case Evaluation():
                is_kept = each.round <= round_count and id(each) not in void
            case AblationOutcome():
                is_kept = each.position < probe_counts.get(each.winner, 0) and id(each) not in void
                if id(each) in void:
                    spoilt.add(each.winner)
            case AblationRound():
                is_kept = position < cut and each.winner not in spoilt
                added = len(each.probes) * is_kept
                probe_counts[each.winner] = probe_counts.get(each.winner, 0) + added
            case Evidence() | Void():
                is_kept = True
            case _:
                is_kept = position < cut and not isinstance(each, Candidate)
                round_count += is_kept and isinstance(each, Round)
        if is_kept:
            yield each


class Spares:
    """The outcomes of evaluations that a return to an earlier state has left over."""

    def __init__(self, history: History) -> None:
        self._resource = history.resource
        self._spares: dict[tuple[str, int, int], list[Void]] = {}
        for each in history.void:
            if each.reason == "spare" and not is_failure(each.attempt, history.pricing):
                self._spares.setdefault(_key(each), []).append(each)

    def outcome_of(self, task: Task) -> Attempt | None:
        """A spare that ran past this task's cap shows that the task would be stopped there."""
        spares = self._spares.get(_key(task), []) if self._spares else []
        for each in sorted(spares, key=lambda each: each.cap != task.cap):
            if each.cap == task.cap:
                return each.attempt
            used = each.cap if each.status == "capped" else self._resource.measured(each.attempt)
            if used is None or task.cap is None:
                continue
            if used >= task.cap:
                return Attempt("capped", task.cap, each.seconds * task.cap / used)
            if each.status == "ok":
                return each.attempt
        return None


def _key(call: Task | Void) -> tuple[str, int, int]:
    return stored_form(call.config), call.instance, call.seed
