"""How much memory an evaluation holds, in resident bytes."""

import contextlib
import math
import os
import re
import sys
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import psutil


def held_by(processes: "Collection[psutil.Process]", exact_above: float = math.inf) -> int:
    """A plain sum counts the pages that forked processes share once for each of them.

    Counting them once is slow, so it is done only for a sum that is above `exact_above`.
    """
    import psutil

    def size(process: psutil.Process, *, is_exact: bool) -> int:
        with contextlib.suppress(psutil.Error, OSError):
            info = process.memory_full_info() if is_exact else process.memory_info()
            return getattr(info, "pss", info.rss)
        return 0

    total = sum(size(each, is_exact=False) for each in processes)
    if total > exact_above and len(processes) > 1:
        return sum(size(each, is_exact=True) for each in processes)
    return total


def peak_of_running(pid: int) -> int:
    """The most that a process has held so far, or 0 where the system does not tell."""
    with contextlib.suppress(OSError):
        if match := re.search(rb"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_bytes()):
            return int(match[1]) * 1024
    return 0


def peak_of_ended(maxrss: int) -> int:
    """The most that a child held, from its `ru_maxrss`, or 0 if that cannot tell.

    On Linux the figure starts at the parent's peak, so it says nothing unless it is above ours.
    """
    peak = maxrss * (1 if sys.platform == "darwin" else 1024)
    return peak if peak > peak_of_running(os.getpid()) else 0


def describe_bytes(count: float) -> str:
    """
    >>> describe_bytes(100e6), describe_bytes(512 << 20), describe_bytes(1.534e9)
    ('100 MB', '537 MB', '1.53 GB')
    """
    return f"{count / 1e6:.0f} MB" if count < 1e9 else f"{round(count / 1e9, 2):,g} GB"
