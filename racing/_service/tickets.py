"""The service's record in a run folder. It is part of the stored format."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Literal, get_args

from racing._errors import InputError
from racing._run_folder import TICKET_NAME, write_whole

TicketState = Literal["queued", "cancelled", "failed", "done"]


@dataclass(frozen=True)
class Ticket:
    """What was last asked for a run. It stays `queued` while the run goes on, so a kill keeps it.

    `queued_at` is in seconds since 1970, and orders the queue. `budget` replaces the spec's.
    """

    state: TicketState
    queued_at: float
    budget: dict[str, float] | None = None
    error: str | None = None


def read_ticket(folder: Path) -> Ticket | None:
    path = folder / TICKET_NAME
    try:
        data = json.loads(path.read_bytes())
        ticket = Ticket(**{key.name: data[key.name] for key in fields(Ticket)})
        if ticket.state not in get_args(TicketState) or not (
            isinstance(ticket.queued_at, int | float)
            and isinstance(ticket.budget, dict | None)
            and isinstance(ticket.error, str | None)
        ):
            raise ValueError("a value is not of its kind")
    except FileNotFoundError:
        return None
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path} cannot be read ({error!r}). Resume to write it anew.") from None
    return ticket


def sound_ticket(folder: Path) -> Ticket | None:
    """The ticket, unless it is missing or damaged."""
    try:
        return read_ticket(folder)
    except InputError:
        return None


def queued_ticket(folder: Path) -> Ticket | None:
    ticket = sound_ticket(folder)
    return ticket if ticket and ticket.state == "queued" else None


def write_ticket(folder: Path, ticket: Ticket) -> None:
    write_whole(folder / TICKET_NAME, json.dumps(vars(ticket)) + "\n")
