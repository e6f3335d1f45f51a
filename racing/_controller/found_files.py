"""Keeping files that appear in a folder of instances out of a run that has begun."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from racing._controller.identity import portable_id
from racing._controller.setup import Setup
from racing._evaluation import Instance
from racing._run_folder import OWN_NAMES
from racing._store import Header

_MOST_NAMED = 5


def without_own_files(setup: Setup, folder: Path) -> Setup:
    """The run folder may lie among the instances."""

    def is_own(instance: Instance) -> bool:
        parent, name = os.path.split(instance.value)
        return name in OWN_NAMES and os.path.realpath(parent) == os.path.realpath(folder)

    return replace(
        setup,
        instances=_without(setup.instances, is_own) or setup.instances,
        test_instances=_without(setup.test_instances, is_own),
    )


def with_stored_instances(setup: Setup, header: Header) -> Setup:
    return replace(
        setup,
        instances=_stored(setup.instances, header.identity["instances"]),
        test_instances=_stored(setup.test_instances, header.identity["test_instances"]),
    )


def note_on_left_out(given: Setup, used: Setup) -> str | None:
    kept = {each.id for each in (*used.instances, *used.test_instances)}
    names = [each.id for each in (*given.instances, *given.test_instances) if each.id not in kept]
    if not names:
        return None
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return (
        "The run keeps the instances that it began with, and leaves out these newer files: "
        f"{', '.join(names[:_MOST_NAMED])}{more}. To use new instances, start a run in another "
        "folder (--out, or out= in Python)."
    )


def _stored(found: Sequence[Instance], stored: list[list[str]]) -> Sequence[Instance]:
    """If some are missing too, all stay, so that the refusal names every difference."""
    for key in (str, portable_id):
        known = {key(name) for name, _ in stored}
        kept = [each for each in found if not each.is_found or key(each.id) in known]
        if stored and len(kept) == len(stored):
            return kept
    return found


def _without(found: Sequence[Instance], drops: Callable[[Instance], bool]) -> list[Instance]:
    return [each for each in found if not (each.is_found and drops(each))]
