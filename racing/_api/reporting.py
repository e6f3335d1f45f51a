"""Leaving a report in the folder of a run that has ended, however it ended."""

import shlex
from contextlib import suppress
from pathlib import Path

from racing._controller import Listener
from racing._run_folder import REPORT_NAME
from racing._store import Run


def leave_report(run: Run, folder: Path | None, listener: Listener) -> None:
    """No fault in reporting, nor an interrupt during it, may cost the user their result."""
    if folder is None:
        return
    try:
        from racing._report.run import write_report

        write_report(run, folder)
    except (Exception, KeyboardInterrupt) as error:
        with suppress(OSError):
            (folder / REPORT_NAME).unlink()  # an earlier one would now mislead
        listener.notice(
            f"The report was not written ({error!r:.300}). The run is not affected. To try again: "
            f"racing report {shlex.quote(str(folder))}"
        )
