"""When an evaluation must be stopped, and what it then comes back as."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from racing._evaluation import COST, Attempt, Clock, rounded_cap
from racing._targets.memory import describe_bytes, held_by

if TYPE_CHECKING:
    import psutil

_NEAR_ITS_CAP = 0.95
"""A solver's clock is not ours, so it may stop itself this early."""
_IDLE_SHARE = 0.1
"""Under `cpu-time`, a run that has had less of a core than this by its `timeout` is hanging."""
_LOOK_SECONDS = (0.005, 0.25)
"""The least and the most time between two readings of the CPU time."""
_WEIGHING_SECONDS = 0.05


@dataclass(frozen=True)
class Limits:
    """`clock` is set where we measure the `resource` ourselves. Only then can we enforce a cap.

    `cutoff` is the largest cap, and `cap_digits` the decimals that a command's `{cap}` may have.
    `memory` is the most that an evaluation may hold, in bytes.
    """

    timeout: float | None = None
    cutoff: float | None = None
    clock: Clock | None = None
    cost_is_seconds: bool = False
    cap_digits: int | None = None
    memory: int | None = None
    resource: str = COST

    @property
    def measures_the_cost(self) -> bool:
        return self.clock is not None and self.resource == COST

    @property
    def is_timed(self) -> bool:
        return self.timeout is not None or self.clock is not None

    def told(self, cap: float | None) -> float | None:
        """The number that a command gets as `{cap}`."""
        if cap is None or not self.is_below_cutoff(cap):
            return self.cutoff
        return min(rounded_cap(cap, self.cap_digits), self.cutoff or math.inf)

    def is_below_cutoff(self, cap: float | None) -> bool:
        return cap is not None and cap < (self.cutoff or math.inf)

    def has_lasted_its_cap(self, cap: float | None, spent: float) -> bool:
        """Whether a run that ended after `spent` seconds without an answer gave up at its cap."""
        return self.cost_is_seconds and spent >= _NEAR_ITS_CAP * (self.told(cap) or math.inf)

    def has_reported_its_cap(self, cap: float | None, used: float) -> bool:
        """Whether a run says that it used up its cap. It then need not give any other metric."""
        return (cap or math.inf) <= used < math.inf

    def is_past_its_cap(self, cap: float | None, spent: float) -> bool:
        """A run can pass its cap and end between two readings of our clock. It is still capped."""
        return self.clock is not None and self.is_below_cutoff(cap) and spent >= (cap or 0)

    def stopped(self, cap: float | None, seconds: float, **details: Any) -> Attempt:
        """A run that used up its cap. Without a cap, or at the cut-off, that is a time-out."""
        if self.is_below_cutoff(cap):
            return Attempt("capped", cap, seconds)
        return Attempt.timed_out(seconds, cap or self.cutoff or 0, **details)


class Deadline:
    """The limits of one evaluation, counted from now. `cpu` reads its CPU time so far.

    The cap is enforced `grace` seconds late, and a `timeout` that comes before it on time. The
    limit on memory is enforced if `processes` is given, which lists those of the evaluation.
    """

    def __init__(
        self,
        limits: Limits,
        cap: float | None,
        cpu: Callable[[], float],
        grace: float = 0.0,
        processes: "Callable[[], list[psutil.Process]] | None" = None,
    ) -> None:
        self._limits, self._cpu = limits, cpu
        self._processes = processes if limits.memory else None
        self._most_memory, self._peak = limits.memory or math.inf, 0
        self._cap = cap if limits.clock else None
        timeout = limits.timeout or math.inf
        self._allowed = self._cap + grace if self._cap and self._cap <= timeout else timeout
        self._spent = 0.0
        self.restart()

    def restart(self) -> None:
        self._start = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def needs_watching(self) -> bool:
        """CPU time is read even without a limit, to count processes that nobody waits for."""
        is_limited = self._allowed < math.inf or self._processes is not None
        return is_limited or self._limits.clock == "cpu-time"

    @property
    def has_held_too_much(self) -> bool:
        return self._peak > self._most_memory

    def note_memory(self, held: int) -> None:
        self._peak = max(self._peak, held)

    def pause(self) -> float:
        """The seconds until the next look is due, or 0 if the evaluation must be stopped."""
        if self._processes is None:
            return self._pause_for_time()
        self.note_memory(held_by(self._processes(), exact_above=self._most_memory))
        return 0.0 if self.has_held_too_much else min(self._pause_for_time(), _WEIGHING_SECONDS)

    def missed(self, seconds: float, **details: Any) -> Attempt:
        """What an evaluation comes back as, once it has passed a limit."""
        if self.has_held_too_much:
            error = (
                f"The target held {describe_bytes(self._peak)} of memory, more than its "
                f"`memory_limit` of {describe_bytes(self._most_memory)}."
            )
            return Attempt.failure("failed", seconds, error, **details)
        if self._cap is not None and self._spent >= self._cap:
            return self._limits.stopped(self._cap, seconds, **details)
        limit = self._limits.timeout or self._limits.cutoff or 0
        return Attempt.timed_out(seconds, limit, **details)

    def _pause_for_time(self) -> float:
        elapsed = self.elapsed
        if self._limits.clock != "cpu-time":
            self._spent = elapsed
            return max(self._allowed - elapsed, 0.0)
        self._spent = self._cpu()
        patience = self._limits.timeout or (self._cap and self._limits.cutoff) or math.inf
        is_hanging = elapsed >= patience and self._spent < _IDLE_SHARE * elapsed
        if self._spent >= self._allowed or is_hanging:
            return 0.0
        at_the_earliest = (self._allowed - self._spent) / (os.cpu_count() or 1)
        least, most = _LOOK_SECONDS
        return max(min(at_the_earliest, elapsed / 10, most), min(elapsed / 100, most), least)


class Watch:
    """A thread that calls `stop` once, at the deadline.

    Waiting with a time-out instead would poll, and add up to 50 ms to a measured time.
    """

    def __init__(self, deadline: Deadline, stop: Callable[[], None]) -> None:
        self.has_struck = False
        self._deadline, self._stop = deadline, stop
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def start(self) -> None:
        if self._deadline.needs_watching:
            self._thread.start()

    def end(self) -> None:
        self._ended.set()
        if self._thread.is_alive():
            self._thread.join()

    def _watch(self) -> None:
        while pause := self._deadline.pause():
            if self._ended.wait(min(pause, threading.TIMEOUT_MAX)):
                return
        if not self._ended.is_set():
            self.has_struck = True
            self._stop()
