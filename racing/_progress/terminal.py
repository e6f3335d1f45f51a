"""The display in a terminal: standings and a progress bar, with events scrolling above them."""

from pathlib import Path
from typing import Self

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from racing._plain import plain
from racing._progress.lines import PlainProgress, speed_lines
from racing._report.run_time import gap_text
from racing._result.standings import standings
from racing._result.wording import mean_cost
from racing._store import Run

_ROWS = 8


class LiveProgress(PlainProgress):
    seconds_between_updates = 0.25

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._live = Live(console=Console(stderr=True), auto_refresh=False, transient=True)

    def __enter__(self) -> Self:
        self._live.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._live.stop()

    def notice(self, text: str) -> None:
        self._live.console.print(Text(text))

    def show_state(self, run: Run) -> None:
        bar = Table.grid(padding=(0, 2))
        bar.add_row(
            ProgressBar(total=1, completed=run.budget_used, width=24), Text(self.state(run))
        )
        speed = map(Text, speed_lines(run))
        self._live.update(Group(Text(), _standings_table(run), Text(), *speed, bar), refresh=True)


def _standings_table(run: Run) -> Table:
    table = Table(box=None, pad_edge=False, expand=True)
    table.add_column("candidate", no_wrap=True, max_width=24)
    for heading in ("blocks", "mean cost", "vs best"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("state", no_wrap=True)
    table.add_column("config", no_wrap=True, ratio=1)
    for row in standings(run.history, _ROWS):
        config = run.history.candidates[row.candidate].config
        cells = (
            row.name,
            f"{row.blocks:,}",
            mean_cost(row.mean),
            gap_text(run.history, row.candidate, row.gap) if row.gap else "",
            row.state,
            " ".join(f"{name}={plain(value)}" for name, value in config.items()),
        )
        style = {"best": "bold green", "live": ""}.get(row.state, "dim")
        table.add_row(*map(Text, cells), style=style)
    return table
