"""Runs that began when a command's cost was its last number, even if it printed a JSON `cost`."""

from dataclasses import replace

from racing._controller.identity import READS_JSON_COST
from racing._controller.setup import Setup
from racing._store import Header
from racing._targets.command import CommandTarget


def with_stored_reading(setup: Setup, header: Header) -> tuple[Setup, str | None]:
    """Such a run keeps its reading, so that its costs stay comparable. It gets a note on that."""
    spec, target = setup.spec, setup.target
    if READS_JSON_COST in header.identity or not isinstance(target, CommandTarget):
        return setup, None
    if spec.target.cost != "last-number" or target.metrics or target.patterns:
        return setup, None
    note = (
        f"racing {header.version} began this run, so its cost is still the last number that the "
        "command prints. If the command prints JSON in which `cost` is not last, that is the wrong "
        "number: start a new run in another folder (--out, or out= in Python)."
    )
    return replace(setup, target=replace(target, prefers_last_number=True)), note
