"""The program that a run's own process runs, in the served folder.

It needs nothing of the service, so it outlives a killed one. It learns of a cancellation from its
ticket, and leaves the outcome there.
"""

import json
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from racing._errors import InputError, RunError
from racing._service.tickets import Ticket, queued_ticket, sound_ticket, write_ticket

STOP_SECONDS = 20
"""How long an interrupted run has for its last commit and its report."""
_LOOK_SECONDS = 0.2


def main(folder: Path, workers: int | None, ray: str | None) -> None:
    if (ticket := queued_ticket(folder)) is None:
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    threading.Thread(target=_heed_cancellation, args=(folder,), daemon=True).start()
    try:
        if _finishes(folder, ticket, workers, ray):
            write_ticket(folder, replace(ticket, state="done"))
    except (InputError, RunError) as error:
        write_ticket(folder, replace(ticket, state="failed", error=str(error)))


def _finishes(folder: Path, ticket: Ticket, workers: int | None, ray: str | None) -> bool:
    from racing._api.execution import execute
    from racing._controller import Listener
    from racing._service.specs import open_spec_of

    with open_spec_of(folder, Path.cwd(), ticket.budget) as setup:
        workers = setup.choose_workers(workers, ray or False)
        run = execute(setup, Listener(), folder, workers, ray or False)
    return run.progress.state == "finished"


def _heed_cancellation(folder: Path) -> None:
    """Removing the folder cancels the run too."""
    while folder.exists() and not (
        (ticket := sound_ticket(folder)) and ticket.state == "cancelled"
    ):
        time.sleep(_LOOK_SECONDS)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(STOP_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main(Path(sys.argv[1]), **json.loads(sys.argv[2]))
