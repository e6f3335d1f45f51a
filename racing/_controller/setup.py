"""A spec with everything that it names resolved, and the run that it starts."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from racing._backends import Workload
from racing._controller.identity import identity_of
from racing._controller.warm_start import Source, warmed
from racing._engine import make_plan
from racing._evaluation import Instance
from racing._goals.rules import Rule
from racing._history import StoredSpec
from racing._plain import plain
from racing._spec import Spec
from racing._store import Header, Progress, Run
from racing._targets import Target
from racing._targets.command_line import Spellings


@dataclass(frozen=True, kw_only=True)
class Setup:
    """`target` is None under ask and tell. `code` is the target's file or function, if known.

    Paths start at `folder`. `source` is the spec's file, which was read with `irace_flags`.
    """

    spec: Spec
    rule: Rule
    rule_name: str
    target: Target | None
    instances: Sequence[Instance]
    test_instances: Sequence[Instance] = ()
    folder: Path
    code: Any = None
    source: Path | None = None
    irace_flags: Mapping[str, str] = field(default_factory=dict)
    spellings: Spellings = field(default_factory=dict)
    warm_start: Sequence[Source] = ()

    @property
    def workload(self) -> Workload:
        assert self.target is not None
        instances = [*self.instances, *self.test_instances]
        needs, ship = self.spec.target.resources, self.spec.target.ship
        return Workload(
            self.target,
            instances,
            needs.cpus,
            needs.beside_cpus,
            ship,
            self.folder,
            self.spec.clock,
        )

    def new_run(self, *, stored: bool = False, folder: Path | None = None) -> Run:
        """If `folder` holds a run to resume, the sources of a warm start are not read."""
        repeats = len({each.essence for each in self.instances}) < len(self.instances)
        plan = make_plan(self.spec, len(self.instances), len(self.test_instances), repeats)
        first = self.instances[plan.race_instances[0]]
        header = Header(
            spec=StoredSpec(plain(self.spec.model_dump())),
            plan=plan,
            instance_ids=[each.id for each in (*self.instances, *self.test_instances)],
            identity=self.identity() if stored else {},
            rule=self.rule_name,
            version=version("racing"),
            source=str(self.source) if self.source else None,
            irace_flags=dict(self.irace_flags),
            spellings=[[*key, text] for key, text in self.spellings.items()],
            example=self._as_words(first) if self.spec.target.command else [],
        )
        run = Run(header, header.new_history(), Progress())
        return warmed(run, self.spec, self.warm_start, folder)

    def identity(self) -> dict[str, Any]:
        return identity_of(
            self.spec, self.rule_name, self.code, self.instances, self.test_instances
        )

    def _as_words(self, instance: Instance) -> list[Any]:
        """A file in the project is named from where the command runs, so the project can move."""
        value = plain(instance.value)
        if instance.is_file and Path(value).is_relative_to(os.path.normpath(self.folder)):
            value = os.path.relpath(value, self.folder / self.spec.target.cwd)
        return [value, *instance.args]
