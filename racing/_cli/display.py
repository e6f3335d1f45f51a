"""Choosing how progress is shown: live in a terminal, or as plain lines in a log."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from racing._cli.progress import PlainProgress
from racing._controller import Listener


@contextmanager
def progress_display(folder: Path) -> Iterator[Listener]:
    if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        from racing._cli.live import LiveProgress

        with LiveProgress(folder) as display:
            yield display
    else:
        yield PlainProgress(folder)
