"""The run folder: one SQLite file of plain rows, from which a run is resumed and reported."""

from racing.store.reader import read_run
from racing.store.run import Header, Progress, Run
from racing.store.writer import Store

__all__ = ["Header", "Progress", "Run", "Store", "read_run"]
