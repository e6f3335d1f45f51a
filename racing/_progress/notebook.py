"""The display in a notebook: one output of the cell, replaced as the run goes on.

It is plain HTML, so it needs no widgets and no extension.
"""

import importlib
from pathlib import Path
from uuid import uuid4

from racing._progress.lines import PlainProgress, closing_line, speed_lines
from racing._report.leaders import leaders, page_headings
from racing._report.page import render_page
from racing._store import Run


class NotebookProgress(PlainProgress):
    seconds_between_updates = 0.5
    is_live = True

    def __init__(self, folder: Path | None) -> None:
        super().__init__(folder, is_for_python=True)
        self._id, self._is_shown = uuid4().hex, False

    def show_event(self, text: str) -> None:
        """The table shows who was dropped, and a line for each would be saved with the notebook."""

    def show_state(self, run: Run) -> None:
        lines = [self.introduction(run), *speed_lines(run)]
        rows, headings = leaders(run.history), page_headings(run.header.spec.goals, is_short=True)
        self._show(run.budget_used, self.state(run), lines, rows=rows, headings=headings)

    def end(self, run: Run) -> None:
        share = 1.0 if run.progress.state == "finished" else run.budget_used
        self._show(share, closing_line(run), [], rows=[])

    def _show(self, share: float, state: str, lines: list[str], **table: object) -> None:
        page = render_page("notebook/progress.html", share=share, state=state, lines=lines, **table)
        importlib.import_module("IPython.display").display(
            {"text/html": page, "text/plain": "\n".join([state, *lines])},
            raw=True,
            display_id=self._id,
            update=self._is_shown,
        )
        self._is_shown = True
