"""The display in a terminal: standings and a progress bar, with events scrolling above them."""

import sys
from pathlib import Path
from typing import Self

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from racing._progress.lines import PlainProgress, is_terminal, speed_lines
from racing._report.leaders import Leader, figure_headings, leaders
from racing._spec import Goals
from racing._store import Run


class TerminalProgress(PlainProgress):
    seconds_between_updates = 0.25
    is_live = True

    def __init__(self, folder: Path | None, *, is_for_python: bool = False) -> None:
        super().__init__(folder, is_for_python=is_for_python)
        self._live = Live(
            console=Console(stderr=True, force_jupyter=False),
            auto_refresh=False,
            transient=True,
            redirect_stdout=is_terminal(sys.stdout),  # what a script prints to a file stays there
        )

    def __enter__(self) -> Self:
        self._live.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._live.stop()

    def show_event(self, text: str) -> None:
        self._live.console.print(Text(text))

    def show_state(self, run: Run) -> None:
        bar = Table.grid(padding=(0, 2))
        bar.add_row(
            ProgressBar(total=1, completed=run.budget_used, width=24), Text(self.state(run))
        )
        rows = leaders(run.history)
        table = (Text(), _table_of(rows, run.header.spec.goals)) if rows else ()
        self._live.update(Group(*table, Text(), *map(Text, speed_lines(run)), bar), refresh=True)


def _table_of(rows: list[Leader], goals: Goals) -> Table:
    table = Table(box=None, pad_edge=False, expand=True)
    table.add_column("candidate", no_wrap=True, max_width=24)
    for heading in ("blocks", *figure_headings(goals, "mean", "vs best", is_short=True)):
        table.add_column(Text(heading), justify="right", no_wrap=True)
    table.add_column("state", no_wrap=True)
    table.add_column("config", no_wrap=True, ratio=1)
    for row in rows:
        style = "bold green" if row.state == "best" else "dim" if row.has_left else ""
        cells = (row.name, row.blocks, *row.figures, row.state, row.config)
        table.add_row(*map(Text, cells), style=style)
    return table
