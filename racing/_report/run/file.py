"""The report's file in a run folder."""

from pathlib import Path

from racing._report.run.sections import render_report
from racing._run_folder import REPORT_NAME, write_whole
from racing._store import Run


def write_report(run: Run, folder: Path) -> Path:
    write_whole(path := folder / REPORT_NAME, render_report(run))
    return path
