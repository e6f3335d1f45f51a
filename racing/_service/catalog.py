"""The state and progress of runs. Only a finished run is read whole, once, for its answer."""

import time
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from racing._errors import InputError
from racing._history.records import Candidate
from racing._plain import plain
from racing._result import Summary
from racing._result.description import describe_target
from racing._result.verdict import Finding
from racing._result.wording import clip
from racing._run_folder import STORE_NAME, TICKET_NAME
from racing._service import processes
from racing._service.folders import run_folders
from racing._service.schemas import Progress, Run, State
from racing._service.tickets import Ticket, queued_ticket, read_ticket
from racing._store import read_run
from racing._store.glance import Glance, glance_at

# A file system's clock may be this coarse, so a newer file can change and keep its time.
_SETTLED_SECONDS = 2
_NO_PROGRESS = Progress(0, None, 0.0, 0.0, None)


@dataclass(frozen=True)
class _Stored:
    """What a store says of its run, when it was last written at `time`."""

    time: float
    state: State = "interrupted"
    target: str | None = None
    progress: Progress = _NO_PROGRESS
    best: Candidate | None = None
    error: str | None = None
    recommended: Candidate | None = None
    finding: Finding | None = None


class Catalog:
    """It remembers what each store said, for as long as the file stays the same."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._known: dict[Path, _Stored] = {}

    def runs(self) -> list[Run]:
        """Those that run, then the queue in its order, then the rest from the latest back."""
        folders = run_folders(self._root)

        def place(run: Run) -> tuple[int, float]:
            if run.state in ("running", "queued"):
                ticket = queued_ticket(folders[run.id])
                return int(run.state == "queued"), ticket.queued_at if ticket else 0.0
            return 2, -datetime.fromisoformat(run.updated_at).timestamp()

        return sorted((self.describe(id, folders[id]) for id in sorted(folders)), key=place)

    def describe(self, id: str, folder: Path) -> Run:
        # The locks come first: once they are free, the files hold all that the run had to say.
        is_running = processes.is_running(folder)
        try:
            ticket = read_ticket(folder)
        except InputError as damage:
            ticket = Ticket("failed", 0.0, error=str(damage))
        ticket_time, stored = modified(folder / TICKET_NAME), self._stored(folder)
        if ticket and ticket.state == "failed" and ticket_time < stored.time:
            ticket = None  # the command line has taken the run further since
        state, error = _state(ticket, stored)
        if is_running or (state == "interrupted" and processes.is_running(folder)):
            state, error = "running", None
        time = max(ticket_time, stored.time) or modified(folder)
        return Run(
            id=id,
            state=state,
            target=stored.target,
            updated_at=datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds"),
            progress=_with_time_left(stored) if state == "running" else stored.progress,
            best=stored.best,
            error=error,
            recommended=stored.recommended,
            finding=stored.finding,
        )

    def _stored(self, folder: Path) -> _Stored:
        changed = modified(folder / STORE_NAME)
        if (known := self._known.get(folder)) and known.time == changed:
            return known
        try:
            glance = glance_at(folder)
            stored = _condensed(glance, changed) if glance else _Stored(changed)
            if stored.state == "finished":
                stored = _with_answer(stored, folder)
        except InputError as error:
            return _Stored(changed, "failed", error=str(error))
        if time.time() - changed > _SETTLED_SECONDS:
            self._known[folder] = stored
        return stored


def modified(path: Path) -> float:
    """0 if there is no such file."""
    try:
        return path.stat().st_mtime
    except OSError:
        return 0.0


def _state(ticket: Ticket | None, stored: _Stored) -> tuple[State, str | None]:
    """That of a run which no process has."""
    if ticket and ticket.state in ("queued", "failed"):
        return ticket.state, ticket.error
    if ticket and ticket.state == "cancelled" and stored.state == "interrupted":
        return "cancelled", None
    return stored.state, stored.error


def _condensed(glance: Glance, time: float) -> _Stored:
    spec, progress, leader = glance.header.spec, glance.progress, glance.leader
    return _Stored(
        time,
        "interrupted" if progress.state == "running" else progress.state,
        clip(describe_target(spec)[1], 200),
        Progress(
            evaluation_count=progress.evaluation_count,
            budget=spec.budget.evaluations,
            budget_used=glance.budget_used,
            seconds=progress.wall_seconds,
            seconds_left=None,
            on_top=glance.on_top,
        ),
        leader and Candidate(leader.name, plain(leader.config, finite=True)),
        progress.error,
    )


def _with_answer(stored: _Stored, folder: Path) -> _Stored:
    result = Summary(read_run(folder), is_lazy=True)
    chosen = result.recommended
    recommended = Candidate(chosen.name, plain(chosen.config, finite=True)) if chosen else None
    return replace(stored, recommended=recommended, finding=result.verdict.finding)


def _with_time_left(stored: _Stored) -> Progress:
    progress, used = stored.progress, stored.progress.budget_used
    if not used or stored.state == "finished":
        return progress
    return replace(progress, seconds_left=min(progress.seconds * (1 - used) / used, 1e12))
