"""A spec with everything that it names resolved, and the run that it starts or resumes."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from racing._backends import Workload
from racing._controller.identity import changes_between, identity_of
from racing._engine import make_plan
from racing._engine.records import Candidate, Extension, Record
from racing._errors import InputError, SpecError
from racing._evaluation import Instance
from racing._plain import plain
from racing._rules import Rule
from racing._spec import Budget, Spec
from racing._store import Header, Progress, Run
from racing._targets import Target
from racing._targets.command_line import Spellings


@dataclass(frozen=True, kw_only=True)
class Setup:
    """`target` is None under ask and tell. `code` is the target's file or function, if known."""

    spec: Spec
    rule: Rule
    rule_name: str
    target: Target | None
    instances: Sequence[Instance]
    test_instances: Sequence[Instance] = ()
    code: Any = None
    source: Path | None = None
    spellings: Spellings = field(default_factory=dict)

    @property
    def workload(self) -> Workload:
        assert self.target is not None
        instances = [*self.instances, *self.test_instances]
        needs, ship = self.spec.target.resources, self.spec.target.ship
        folder = self.source.parent.absolute() if self.source else Path.cwd()
        return Workload(self.target, instances, needs.cpus, needs.beside_cpus, ship, folder)

    def new_run(self, *, stored: bool = False) -> Run:
        repeats = len({each.essence for each in self.instances}) < len(self.instances)
        header = Header(
            spec=plain(self.spec.model_dump()),
            plan=make_plan(self.spec, len(self.instances), len(self.test_instances), repeats),
            instance_ids=[each.id for each in (*self.instances, *self.test_instances)],
            identity=self._identity() if stored else {},
            rule=self.rule_name,
            version=version("racing"),
            source=str(self.source) if self.source else None,
            spellings=[[*key, text] for key, text in self.spellings.items()],
        )
        return Run(header, header.new_history(), Progress())

    def resume(self, found: Run, folder: Path) -> tuple[Run, list[Record]]:
        """The stored run under this setup's budget, and the records that the change calls for."""
        header, history = found.header, found.history
        identity = self._identity()
        if found.progress.state == "failed" and self.spec.target.on_failure == "stop":
            # The run stopped so that its target could be mended.
            header = replace(header, identity=header.identity | {"code": identity["code"]})
        changes = [*changes_between(header.identity, identity), *self._plan_changes(header)]
        if changes:
            shown = "".join(f"\n  {change}" for change in changes[:10])
            more = f"\n  and {len(changes) - 10} more" if len(changes) > 10 else ""
            raise InputError(
                f"{folder} holds a run that was set up differently:{shown}{more}\n"
                "Undo the change to resume it, or start a new run in another folder (--out)."
            )
        history.candidates[:] = self._with_live_values(history.candidates)
        old, new = Budget(**header.spec["budget"]), self.spec.budget
        records: list[Record] = [Extension(str(new))] if _allows_more(new, old) else []
        if history.verdict_round is None or records:
            self._check_room(found)
            header = replace(header, spec=header.spec | {"budget": new.model_dump()})
        for record in records:
            history.apply(record)
        progress = replace(found.progress, state="running", error=None)
        return Run(header, history, progress), records

    def _identity(self) -> dict[str, Any]:
        for name, parameter in self.spec.parameters.items():
            forms = [_stored_form(choice) for choice in parameter.choices or ()]
            if len(set(forms)) < len(forms):
                raise SpecError.at(
                    ("parameters", name, "choices"),
                    "two of these would be stored alike. Give them names, and let the target look "
                    "the objects up.",
                )
        return identity_of(
            self.spec, self.rule_name, self.code, self.instances, self.test_instances
        )

    def _plan_changes(self, header: Header) -> Iterator[str]:
        for key in ("width", "lookahead"):
            was, now = getattr(header.plan, key), getattr(self.spec, key)
            if now is not None and now != was:
                yield f"{key}: was {was}, is now {now}"

    def _check_room(self, run: Run) -> None:
        budget, history = self.spec.budget.evaluations, run.history
        on_top = run.header.plan.fresh_data == "test instances"
        charged = len(history.planned) - on_top * history.validation_count
        if budget is not None and budget < charged:
            raise SpecError.at(
                ("budget",),
                f"this run has already planned {charged} evaluations, more than {budget}.",
            )

    def _with_live_values(self, stored: Sequence[Candidate]) -> list[Candidate]:
        """Stored configs are plain data, but a target must get the user's own objects."""
        objects: Mapping[str, dict[str, Any]] = {
            name: {_stored_form(choice): choice for choice in parameter.choices or ()}
            for name, parameter in self.spec.parameters.items()
        }

        def revive(candidate: Candidate) -> Candidate:
            config = self.spec.starting_candidates.get(candidate.name) or {
                name: objects[name].get(_stored_form(value), value)
                for name, value in candidate.config.items()
            }
            return Candidate(candidate.name, config)

        return [revive(each) for each in stored]


def _stored_form(value: Any) -> str:
    return json.dumps(plain(value))


def _allows_more(new: Budget, old: Budget) -> bool:
    limits = zip(new.model_dump().values(), old.model_dump().values(), strict=True)
    return any(was is not None and (now is None or now > was) for now, was in limits)
