"""Keeping the end of what a process writes, and describing how it ended."""

import os
import re
import select
import signal
import threading
import time
from typing import IO, Self

TAIL_BYTES = 4_000
SEARCHED_BYTES = 16 << 20
"""A cost is looked for in this much of the end of the output."""

_PIPE_BYTES = 1 << 16
_PAUSE_SECONDS = 0.002


class Capture:
    """A pipe of which the last `size` bytes are kept in memory, so a full disk loses no output.

    Start the process with `inlet` inside a `with` block. A thread empties the pipe until the last
    process has closed it, so that nothing blocks on it or is ended by SIGPIPE.
    """

    def __init__(self, size: int) -> None:
        self._size, self._kept = size, bytearray()
        self._lock = threading.Lock()
        self._outlet, self.inlet = os.pipe()
        os.set_blocking(self._outlet, False)
        self._has_ended = False
        threading.Thread(target=self._follow, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        os.close(self.inlet)

    @property
    def is_held(self) -> bool:
        """Whether some process can still write to it."""
        with self._lock:
            self._catch_up()
            return not self._has_ended

    def take(self) -> str:
        """What has been written since the last call."""
        with self._lock:
            self._catch_up()
            kept, self._kept = self._kept, bytearray()
        if len(kept) > self._size:  # the cut must not leave half a number
            kept = bytearray(re.sub(rb"\A\S{1,100}(?=\s)", b"", kept[-self._size :]))
        return kept.decode(errors="replace")

    def finish(self) -> str:
        """Take what has been written, and keep nothing that comes later."""
        text = self.take()
        self._size = 0
        return text

    def _follow(self) -> None:
        poll = select.poll()
        poll.register(self._outlet, select.POLLIN)
        while not self._has_ended:
            poll.poll()
            with self._lock:
                count = self._read()
            if 0 < count < TAIL_BYTES:  # waking for each short line would slow the writer down
                time.sleep(_PAUSE_SECONDS)
        os.close(self._outlet)

    def _catch_up(self) -> None:
        """A pipe holds 1 MB at most. The bound gets us past a process that never stops writing."""
        for _ in range(17):
            if not self._read():
                break

    def _read(self) -> int:
        if self._has_ended:
            return 0
        try:
            data = os.read(self._outlet, _PIPE_BYTES)
        except BlockingIOError:
            return 0
        self._has_ended = not data
        self._kept += data
        del self._kept[: -self._size - 1]  # one byte more shows that there was a cut
        return len(data)


def tail(file: IO[bytes], size: int = TAIL_BYTES) -> str:
    descriptor = file.fileno()
    start = max(os.fstat(descriptor).st_size - size, 0)
    return os.pread(descriptor, size, start).decode(errors="replace")


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"
