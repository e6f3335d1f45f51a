"""Submitting, cancelling and resuming."""

import shutil
from pathlib import Path
from typing import Any

from racing._controller.resume import resume as resume_stored
from racing._run_folder import SPEC_NAME, write_whole
from racing._service import processes
from racing._service.folders import new_folder
from racing._service.refusal import RefusalError
from racing._service.scheduler import Scheduler
from racing._service.specs import open_spec_of, open_spec_text
from racing._service.tickets import queued_ticket, sound_ticket
from racing._spec import Budget
from racing._store import read_run
from racing._store.glance import glance_at
from racing._store.lock import holder_of


def submit(scheduler: Scheduler, root: Path, text: str, name: str | None) -> Path:
    """The new run's folder. A bad spec leaves none."""
    with open_spec_text(text, root, {}) as setup:
        setup.new_run(stored=True)
    with scheduler.admitting():
        folder = new_folder(root, name)
        try:
            write_whole(folder / SPEC_NAME, text)
            scheduler.enqueue(folder, None)
        except OSError:
            shutil.rmtree(folder, ignore_errors=True)
            raise
    return folder


def cancel(scheduler: Scheduler, folder: Path) -> None:
    """Ask a run to stop. Asking twice is no mistake."""
    ticket = sound_ticket(folder)
    if processes.is_running(folder) and not processes.has_job(folder):
        if not processes.interrupt_writer(folder):
            raise RefusalError(
                409,
                f"{folder.name} is run by {holder_of(folder)}, which the service cannot stop. "
                "Interrupt it there.",
            )
    elif not (ticket and ticket.state in ("queued", "cancelled")):
        raise RefusalError(409, f"{folder.name} is neither queued nor running.")
    scheduler.withdraw(folder)


def resume(scheduler: Scheduler, root: Path, folder: Path, budget: Any) -> None:
    """`budget` is a number of evaluations, or a mapping of the limits that are to change."""
    _require_rest(folder)
    glance, ticket = glance_at(folder), sound_ticket(folder)
    last = glance.header.spec.budget.model_dump() if glance else ticket and ticket.budget
    if last and ticket and ticket.state == "failed":  # an outage may have undone its extension
        last |= {key: max(each, last[key] or 0) for key, each in (ticket.budget or {}).items()}
    if last:
        budget = last | ({} if budget is None else dict(Budget.expand(budget)))
    with open_spec_of(folder, root, budget) as setup:
        if glance and (found := read_run(folder)).history.evaluations:
            _, extension = resume_stored(found, setup, folder)
            if found.progress.state == "finished" and not extension:
                raise RefusalError(
                    409, f"{folder.name} has finished. To extend it, give a larger budget."
                )
    with scheduler.admitting():
        _require_rest(folder)
        scheduler.enqueue(folder, setup.spec.budget.model_dump(exclude_none=True))


def _require_rest(folder: Path) -> None:
    if processes.is_running(folder) or queued_ticket(folder):
        raise RefusalError(409, f"{folder.name} is queued or running already.")
