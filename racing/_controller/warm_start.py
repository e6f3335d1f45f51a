"""Giving a new run its evidence. A resumed run has its own copy, and reads no source again."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from racing._controller.evidence import choose_evidence
from racing._controller.held_out import HeldOut
from racing._errors import InputError, blame
from racing._history import Plan
from racing._history.earlier import THROUGH, Earlier, inherited
from racing._spec import Spec
from racing._store import Run, read_run
from racing._store.glance import read_evaluations

MOST_SOURCES = 10
"""Each has a model of its own, which every proposal consults."""
_SIZE = re.compile(r" \([\d,]+ (?:evaluations|trials|rows)\)$")
_NO_SEARCH = "not used, since the budget is enough to race the whole space."


class Source(NamedTuple):
    """`read` gives the source itself, followed by those that it was started from."""

    name: str
    read: Callable[[Spec], list[Earlier]]


def warmed(run: Run, spec: Spec, sources: Sequence[Source], folder: Path | None) -> Run:
    """The new run with its evidence, and with an account of each source in its plan."""
    if not sources or spec.space is None or (folder and read_evaluations(folder, 0, 0)[0]):
        return run
    with blame("warm_start"):
        found = [_read(source, spec, folder) for source in sources]
        earlier = [each[0] for each in found] + [older for each in found for older in each[1:]]
        if not run.header.plan.searches:
            return _with_accounts(run, {each.name: _NO_SEARCH for each in sources})
        held_out, accounts = HeldOut(run.header), {}
        for each in earlier[:MOST_SOURCES]:
            evidence, accounts[each.name] = choose_evidence(each, spec, held_out)
            for record in evidence:
                run.history.apply(record)
        if not run.history.evidence:
            reasons = " ".join(f"{name}: {text}" for name, text in accounts.items())
            raise InputError(f"nothing can be used. {reasons} Give another source, or none.")
    return _with_accounts(run, accounts)


def new_sources(plan: Plan, sources: Sequence[Source]) -> Iterator[str]:
    """A change for each source that the stored run did not begin with. One may be left out."""
    for source in sources:
        if not any(_is_same(source.name, name) for name in plan.warm_start):
            yield f"warm_start: {source.name} was added"


def _read(source: Source, spec: Spec, folder: Path | None) -> list[Earlier]:
    """A run that was stopped before its first evaluation starts afresh, but has its copy too."""
    try:
        return source.read(spec)
    except InputError:
        if folder is not None:
            with suppress(InputError):
                run = read_run(folder)
                copies = inherited(run.history.evidence, run.header.spec.goals)
                if own := [each for each in copies if each.name.split(THROUGH)[0] == source.name]:
                    return own
        raise


def _with_accounts(run: Run, accounts: dict[str, str]) -> Run:
    plan = replace(run.header.plan, warm_start=accounts)
    return replace(run, header=replace(run.header, plan=plan))


def _is_same(name: str, other: str) -> bool:
    """An absolute path changes when the project moves, and an object's size when it grows."""
    name, other = (_SIZE.sub("", each) for each in (name, other))
    is_absolute = os.path.isabs(name) or os.path.isabs(other)  # noqa: PTH117
    return Path(name).name == Path(other).name if is_absolute else name == other
