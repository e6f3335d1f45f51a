"""Choosing how progress is shown: live in a terminal or a notebook, as lines, or not at all."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from racing._controller import Listener
from racing._errors import InputError
from racing._progress.lines import PlainProgress, is_terminal

_SCREEN = threading.Lock()
"""Runs in several threads, or inside a target, would draw over each other. The first one shows."""


def progress_display(folder: Path | None, *, is_for_python: bool = False) -> PlainProgress:
    """On standard error: live if that is a terminal, and otherwise as lines."""
    if is_terminal(sys.stderr):
        from racing._progress.terminal import TerminalProgress

        return TerminalProgress(folder, is_for_python=is_for_python)
    return PlainProgress(folder, is_for_python=is_for_python)


@contextmanager
def display_for_python(progress: bool | None, folder: Path | None) -> Iterator[Listener]:
    """Unless it is asked for, progress shows only where a person is watching."""
    if progress not in (None, True, False):
        raise InputError(f"progress: must be True, False or None, got {progress!r:.200}.")
    is_watched = _is_notebook() or is_terminal(sys.stderr)
    if not (is_watched if progress is None else progress):
        yield Listener()
    elif is_watched and _SCREEN.acquire(blocking=False):
        try:
            with _live_display(folder) as display:
                yield display
        finally:
            _SCREEN.release()
    else:
        yield PlainProgress(folder, is_for_python=True) if progress else Listener()


def _live_display(folder: Path | None) -> PlainProgress:
    if _is_notebook():
        from racing._progress.notebook import NotebookProgress

        return NotebookProgress(folder)
    return progress_display(folder, is_for_python=True)


def _is_notebook() -> bool:
    """IPython in a terminal has no kernel."""
    get_shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)
    return getattr(get_shell(), "kernel", None) is not None
