"""The report's file in a run folder."""

from pathlib import Path
from uuid import uuid4

from racing._report.run.sections import render_report
from racing._store import Run


def write_report(run: Run, path: Path) -> None:
    """A reader finds the old report or the new one, and never a part of either."""
    page = render_report(run).encode(errors="backslashreplace")  # file names may not be UTF-8
    draft = path.with_name(f".{uuid4().hex}.tmp")
    try:
        draft.write_bytes(page)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
