"""The run folder: one SQLite file of plain rows, from which a run is resumed and reported."""

from racing._store.reader import read_run
from racing._store.run import Header, Progress, Run
from racing._store.writer import Store

__all__ = ["Header", "Progress", "Run", "Store", "read_run"]
