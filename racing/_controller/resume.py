"""Taking up a stored run: what may have changed, and what a new budget calls for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from racing._controller.found_files import with_stored_instances
from racing._controller.identity import changes_between, stored_form
from racing._controller.setup import Setup
from racing._controller.warm_start import new_sources
from racing._errors import InputError, SpecError
from racing._evaluation import Config
from racing._history import History, Plan
from racing._history.ablation import AblationLog
from racing._history.records import Candidate, Extension, Record
from racing._spec import Budget, Spec
from racing._store import Header, Run

_MOST_SHOWN = 10


def resume(
    found: Run, setup: Setup, folder: Path, *, is_retried: bool = False
) -> tuple[Run, list[Record]]:
    """The stored run under the setup's budget, and the records that the change calls for.

    If it `is_retried`, its failures are about to be run again, perhaps by mended code.
    """
    header, history, spec = found.header, found.history, setup.spec
    identity = with_stored_instances(setup, header).identity()
    if is_retried or awaits_a_mended_target(found, spec):
        header = replace(header, identity=header.identity | {"code": identity["code"]})
    if _gains_a_harmless_timeout(found, spec):
        header = _with_timeout(header, spec.target.timeout)
    changes = [*changes_between(header.identity, identity), *_plan_changes(header.plan, spec)]
    changes += new_sources(header.plan, setup.warm_start)
    if changes := changes or _lost_choices(history.candidates, spec):
        raise _refusal(folder, changes)
    # Under a new version of Python the code has a new digest, which counts from now on.
    code = header.identity["code"] | identity["code"]
    header = replace(header, identity=header.identity | {"code": code})
    if spec.schedule == "eager":  # a run in rounds can go on eagerly from any point
        plan, stored = replace(header.plan, is_eager=True), header.spec.changed(schedule="eager")
        header = replace(header, plan=plan, spec=stored)
    _put_back_live_values(history, spec)
    is_extended = _allows_more(spec.budget, header.spec.budget)
    records: list[Record] = [Extension(str(spec.budget))] if is_extended else []
    if history.verdict_round is None or is_extended or is_retried:
        _check_room(found, spec.budget.evaluations)
        header = replace(header, spec=header.spec.changed(budget=spec.budget.model_dump()))
    if spec.ablation != header.spec.ablation:
        _check_ablation(history.ablation, spec.ablation)
        header = replace(header, spec=header.spec.changed(ablation=spec.ablation))
    history.currency = header.spec.currency
    for record in records:
        history.apply(record)
    return Run(header, history, replace(found.progress, state="running", error=None)), records


def awaits_a_mended_target(run: Run, spec: Spec) -> bool:
    return run.progress.state == "failed" and spec.target.on_failure == "stop"


def _refusal(folder: Path, changes: list[str]) -> InputError:
    shown = "".join(f"\n  {change}" for change in changes[:_MOST_SHOWN])
    more = f"\n  and {len(changes) - _MOST_SHOWN} more" if changes[_MOST_SHOWN:] else ""
    return InputError(
        f"{folder} holds a run that was set up differently:{shown}{more}\n"
        "Undo the change to resume it, or start a new run in another folder (--out, or out= in "
        "Python)."
    )


def _gains_a_harmless_timeout(run: Run, spec: Spec) -> bool:
    """Without this, a run in which one evaluation hangs could never be finished."""
    timeout = spec.target.timeout
    if timeout is None or run.header.spec.target.timeout is not None:
        return False
    probed = (each for log in run.history.ablations.values() for each in log.attempts.values())
    seconds = [each.seconds for each in run.history.calls()] + [each.seconds for each in probed]
    return max(seconds, default=0) <= timeout


def _with_timeout(header: Header, timeout: float | None) -> Header:
    target = header.spec.data["target"] | {"timeout": timeout}
    settings = header.identity["settings"] | {"target.timeout": timeout}
    return replace(
        header,
        spec=header.spec.changed(target=target),
        identity=header.identity | {"settings": settings},
    )


def _lost_choices(stored: Sequence[Candidate], spec: Spec) -> list[str]:
    """An object is stored as a text that names it, which a target must never get in its place."""
    changes = []
    for name, parameter in spec.parameters.items():
        known = {stored_form(choice) for choice in parameter.choices or ()}
        used = {value for each in stored if isinstance(value := each.config.get(name), str)}
        lost = sorted(value for value in used if stored_form(value) not in known)
        changes += [f"parameters.{name}.choices: {value} is no longer one" for value in lost]
    return changes


def _plan_changes(plan: Plan, spec: Spec) -> Iterator[str]:
    if plan.is_eager and spec.schedule == "rounds":
        yield "schedule: was eager, is now rounds"
    for key in () if plan.is_eager or spec.schedule == "eager" else ("width", "lookahead"):
        was, now = getattr(plan, key), getattr(spec, key)
        if now is not None and now != was:
            yield f"{key}: was {was}, is now {now}"


def _allows_more(new: Budget, old: Budget) -> bool:
    limits = zip(new.model_dump().values(), old.model_dump().values(), strict=True)
    return any(was is not None and (now is None or now > was) for now, was in limits)


def _check_room(run: Run, budget: int | None) -> None:
    on_top = run.history.validation_count if run.header.plan.verdict_is_on_top else 0
    charged = run.history.planned_count - on_top
    if budget is not None and budget < charged:
        raise SpecError.at(
            ("budget",), f"this run has already planned {charged} evaluations, more than {budget}."
        )


def _check_ablation(log: AblationLog, budget: int) -> None:
    begun = log.rounds[-1].budget if log.rounds else 0
    if 0 < budget < begun and not log.is_finished(budget):
        raise SpecError.at(
            ("ablation",),
            f"this run is in the middle of an ablation of {begun:,} evaluations, more than "
            f"{budget:,}. Give at least {begun:,} to finish it, or 0 to leave it.",
        )


def _put_back_live_values(history: History, spec: Spec) -> None:
    """Stored configs are plain data, but the target and the user must get their own objects."""
    objects = {
        name: {stored_form(choice): choice for choice in parameter.choices or ()}
        for name, parameter in spec.parameters.items()
    }

    def revived(config: Config) -> Config:
        return {name: objects[name].get(stored_form(each), each) for name, each in config.items()}

    history.candidates[:] = [
        Candidate(each.name, spec.starting_candidates.get(each.name) or revived(each.config))
        for each in history.candidates
    ]
    paths = (each.path for log in history.ablations.values() for each in log.rounds if each.path)
    for config in (config for path in paths for config in path.configs):
        config.update(revived(config))
