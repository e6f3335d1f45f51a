"""Choosing how progress is shown: live in a terminal, or as plain lines in a log."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from racing._controller import Listener
from racing._progress.lines import PlainProgress


@contextmanager
def progress_display(folder: Path) -> Iterator[Listener]:
    if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        from racing._progress.terminal import LiveProgress

        with LiveProgress(folder) as display:
            yield display
    else:
        yield PlainProgress(folder)
