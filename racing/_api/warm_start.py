"""From the value of `warm_start` to its sources. They are read only when a run begins."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from racing._controller.warm_start import MOST_SOURCES, Source
from racing._errors import InputError, blame
from racing._history.earlier import (
    ON_FRESH_DATA,
    THROUGH,
    Earlier,
    check_row_count,
    inherited,
)
from racing._history.records import Evidence
from racing._result import Summary
from racing._run_folder import STORE_NAME
from racing._spec import Spec
from racing._store import Run, read_run
from racing._store.glance import read_evaluations

_MOST_INHERITED = 2
"""A run passes on so many of its own sources, so that a short one does not lose what they knew."""
_SQLITE_URL = "sqlite:///"


def entries_of(given: Any) -> Sequence[Any]:
    return [] if given is None else given if isinstance(given, list | tuple) else [given]


def sources_of(given: Any, folder: Path) -> list[Source]:
    """Paths start at `folder`."""
    entries = entries_of(given)
    with blame("warm_start"):
        if len(entries) > MOST_SOURCES:
            raise InputError(
                f"there are more than {MOST_SOURCES} sources, which is the limit. Keep those that "
                "are most like this run."
            )
        numbers = [f" {at + 1}" * (len(entries) > 1) for at in range(len(entries))]
        sources = (_source(*each, folder) for each in zip(entries, numbers, strict=True))
        return list({each.name: each for each in sources}.values())


def _source(entry: Any, number: str, folder: Path) -> Source:
    if isinstance(entry, str | os.PathLike) and (text := os.fsdecode(entry)):
        text = text.removeprefix(_SQLITE_URL)
        name = os.path.normpath(text).encode(errors="replace").decode()
        return Source(name, partial(_from_path, folder / os.path.expanduser(text), name))  # noqa: PTH111
    if isinstance(entry, Summary):
        name = f"result{number} ({entry.evaluation_count:,} evaluations)"
        return Source(name, lambda _: _from_run(entry._snapshot.run(), name))
    if hasattr(entry, "trials_dataframe"):
        frame, directions = entry.trials_dataframe(), [each.name for each in entry.directions]
        name = f"study{number} ({len(frame):,} trials)"
        return Source(name, partial(_from_frame, frame, directions, name))
    if hasattr(entry, "iloc") and hasattr(entry, "columns"):
        name = f"table{number} ({len(entry):,} rows)"
        return Source(name, partial(_from_frame, entry, [], name))
    raise InputError(
        f"must be a run folder, a table of evaluations or a list of them, got {entry!r:.60}."
    )


def _from_path(path: Path, name: str, spec: Spec) -> list[Earlier]:
    from racing._formats.optuna_storage import find_storage, read_study
    from racing._formats.trials import read_trials

    folder = path.parent if path.name == STORE_NAME else path
    if path.name != STORE_NAME and (found := find_storage(path)):
        return _from_frame(*read_study(*found), name, spec)
    if not os.path.exists(path):  # noqa: PTH110 (which takes a name that is too long)
        raise InputError(f"there is no run folder or table {path}. Check the path.")
    if not folder.is_dir():
        return [read_trials(path, name, spec)]
    check_row_count(read_evaluations(folder, 0, 0)[0], name)
    return _from_run(read_run(folder), name)


def _from_frame(frame: Any, directions: list[str], name: str, spec: Spec) -> list[Earlier]:
    """`directions` are those of an Optuna study's objectives."""
    from racing._formats.trials import trials_in_frame

    direction = directions[0].lower() if len(directions) == 1 else None
    return [replace(trials_in_frame(frame, name, spec), direction=direction)]


def _from_run(run: Run, name: str) -> list[Earlier]:
    history, spec = run.history, run.header.spec
    check_row_count(history.evaluation_count, name)
    raced = [each for each in history.calls() if each.block >= 0]
    rows = [
        Evidence(
            name,
            history.candidates[each.candidate].config,
            run.header.instance_ids[each.instance],
            each.seed,
            each.status,
            spec.pricing.with_par(each.cost) if each.status == "ok" else None,
            each.seconds,
            {"metrics": each.metrics} if each.metrics else None,
            each.cap if spec.pricing.is_resource else None,
        )
        for each in raced
        if history.cost(each).kind != "missing"
    ]
    skipped = Counter(
        {
            ON_FRESH_DATA: history.evaluation_count - len(raced),
            f"capped before they gave `{spec.goals.names[0]}`": len(raced) - len(rows),
        }
    )
    older = inherited(history.evidence, spec.goals)[:_MOST_INHERITED]
    return [
        replace(Earlier.of_run(name, rows, spec.goals), skipped=skipped),
        *(replace(each, name=name + THROUGH + each.name) for each in older),
    ]
