"""Ctrl-C and a scheduler's SIGTERM, delivered only where the run is in a whole state."""

import signal
import threading
from collections.abc import Callable
from typing import Any, Self, TypeVar

T = TypeVar("T")


class Interrupts:
    """The first signal raises KeyboardInterrupt inside `allowed`, or at its next call.

    A second one raises it anywhere. Only signals that would raise it anyway are taken over, so a
    script that calls us still ends on SIGTERM.
    """

    def __init__(self) -> None:
        self._requested = self._allowed = False
        self._previous: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) is signal.default_int_handler:
                    self._previous[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def allowed(self, wait: Callable[[float], T], timeout: float) -> T:
        self._allowed = True
        try:
            if self._requested:
                raise KeyboardInterrupt
            return wait(timeout)
        finally:
            self._allowed = False

    def _handle(self, number: int, frame: object) -> None:
        again, self._requested = self._requested, True
        if again or self._allowed:
            raise KeyboardInterrupt
