"""The files of a run folder. Their names are part of the stored format."""

import os
from pathlib import Path
from uuid import uuid4

STORE_NAME = "run.sqlite"
LOCK_NAME = "run.lock"
REPORT_NAME = "report.html"

# The service adds these.
SPEC_NAME = "submitted.yaml"
TICKET_NAME = "service.json"
LOG_NAME = "service.log"
"""The output of the run's process. Its lock is held from before that starts until it is gone."""

OWN_NAMES = frozenset(
    {STORE_NAME, f"{STORE_NAME}-journal", LOCK_NAME, REPORT_NAME, SPEC_NAME, TICKET_NAME, LOG_NAME}
)


def write_whole(path: Path, text: str) -> None:
    """A reader finds the old file or the new one, after a power cut too."""
    draft = path.with_name(f".{uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(text.encode(errors="backslashreplace"))  # file names may not be UTF-8
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
