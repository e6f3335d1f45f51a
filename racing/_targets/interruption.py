"""Stopping a Python function at its cap without ending the process that runs it."""

import contextlib
import signal
import threading
from collections.abc import Callable
from typing import Any

from racing._targets.limits import Deadline, Watch

_SIGNAL = signal.SIGXCPU  # targets and test runners have their own uses for SIGALRM


class CapReached(BaseException):
    """Like KeyboardInterrupt, it passes through a target's `except Exception`."""


def call_until(deadline: Deadline, call: Callable[[], Any], clean_up: Callable[[], None]) -> Any:
    """Raises CapReached at the deadline, even if the function catches that and returns.

    `clean_up` runs first, so that the function does not wait for its children while it unwinds.
    Only the main thread can be interrupted, and compiled code only once it returns to Python.
    """
    if threading.current_thread() is not threading.main_thread():
        return call()
    thread, is_armed = threading.get_ident(), False
    watch = Watch(deadline, lambda: signal.pthread_kill(thread, _SIGNAL))

    def interrupt(*_: object) -> None:
        if is_armed and watch.has_struck:
            clean_up()
            raise CapReached

    previous = signal.signal(_SIGNAL, interrupt)
    try:
        watch.start()
        with contextlib.suppress(CapReached):
            try:
                is_armed = True
                returned = None if watch.has_struck else call()
            except (Exception, SystemExit):
                if not watch.has_struck:
                    raise
            finally:
                is_armed = False
    finally:
        watch.end()
        signal.signal(_SIGNAL, previous or signal.SIG_DFL)
    if watch.has_struck:
        clean_up()
        raise CapReached
    return returned
