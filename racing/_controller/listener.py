"""How a progress display follows a run."""

import logging
from collections.abc import Sequence

from racing._history.records import Record
from racing._store import Run


class Listener:
    """The default one only logs notices, as warnings of the `racing` logger."""

    def start(self, run: Run) -> None:
        """The run has been created or resumed."""

    def update(self, run: Run, steps: Sequence[Record]) -> None:
        """Called often, with whatever the engine has just planned or decided."""

    def end(self, run: Run) -> None:
        """The run has finished, been interrupted or failed."""

    def notice(self, text: str) -> None:
        """Something that the user should know now."""
        logging.getLogger("racing").warning(text)
