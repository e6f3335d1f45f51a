"""A program that kills a command's process group once its own standard input is closed.

The system reuses the number of a group that has emptied. So the guard watches the group all the
time, and leaves without a signal as soon as it is empty. It imports nothing of racing.
"""

import os
import select
import signal
import sys

_WATCH_SECONDS = 0.05


def group_exists(group: int) -> bool:
    try:
        os.killpg(group, 0)
    except OSError:
        return False
    return True


def _guard(group: int) -> None:
    is_released = False
    while group_exists(group):
        if is_released:
            os.killpg(group, signal.SIGKILL)
            return
        is_released = bool(select.select([0], [], [], _WATCH_SECONDS)[0])


# As an orphan, the guard is not killed with the worker that started it.
if __name__ == "__main__" and os.fork() == 0:
    _guard(int(sys.argv[1]))
