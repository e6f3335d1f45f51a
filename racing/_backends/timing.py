"""What bends measured times: more evaluations than cores, and machines of unequal speed."""

import socket
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from racing._backends.cpus import usable_cores, usable_cpus
from racing._evaluation import Clock

_MOST_SPEED_RATIO = 1.3
"""The probe is short, so it cannot tell smaller differences from noise."""
_PROBES = 10


class Machine(NamedTuple):
    """`cpus` counts hardware threads, of which each of the `cores` may have several."""

    name: str
    cores: int
    cpus: int

    @classmethod
    def here(cls) -> "Machine":
        return cls(socket.gethostname(), usable_cores(), usable_cpus())


def probe_seconds() -> float:
    """The CPU time of a fixed piece of work. The least of several tries hardly depends on load."""

    def once() -> float:
        start = time.thread_time()
        sorted(number * number % 1009 for number in range(50_000))
        return time.thread_time() - start

    return min(once() for _ in range(_PROBES))


def crowding_warning(machine: Machine, slots: int, cpus: float, clock: Clock) -> str | None:
    """CPU time does not count waiting for a core, but it grows when two threads share one."""
    shares_cores = machine.cpus > machine.cores
    if slots == 1 or slots * cpus <= machine.cores or (clock == "cpu-time" and not shares_cores):
        return None
    cores = f"{machine.cores:,} physical core{'s' * (machine.cores > 1)}"
    return (
        f"Warning: {slots:,} evaluations at once share the {cores} of {machine.name}, so they slow "
        f"each other down and measured times are too long. Run at most "
        f"{max(int(machine.cores / cpus), 1):,} at once there."
    )


class TimingWatch:
    """Follows the nodes of a cluster as they join, and gives each kind of warning once."""

    def __init__(self, clock: Clock, cpus: float, notice: Callable[[str], None]) -> None:
        self._clock, self._cpus, self._notice = clock, cpus, notice
        self._probes: list[tuple[float, str]] = []
        self._given: set[str] = set()

    def add(self, machine: Machine, seconds: float, slots: int) -> None:
        self._probes.append((seconds, machine.name))
        warnings = {
            "crowding": crowding_warning(machine, slots, self._cpus, self._clock),
            "speed": _speed_warning(self._probes),
        }
        for kind, warning in warnings.items():
            if warning and kind not in self._given:
                self._given.add(kind)
                self._notice(warning)


def _speed_warning(probes: Sequence[tuple[float, str]]) -> str | None:
    (least, fastest), (most, slowest) = min(probes), max(probes)
    if not least or most < _MOST_SPEED_RATIO * least:
        return None
    return (
        f"Warning: in a short test, the node {slowest} took {most / least:.1f} times as long as "
        f"{fastest}. A config's time then depends on where it runs. Keep to one kind of node with "
        "`resources: {custom: ...}`, or make the cost a count of work."
    )
