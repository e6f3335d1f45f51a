"""How many processors this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def usable_cpus() -> int:
    """The processors that we may use: fewer than we see, under Slurm or in a container."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for quota in (*_cgroup_quotas(), _slurm_allocation()):
        count = max(math.floor(min(count, quota)), 1)
    return count


def usable_cores(root: Path = Path("/sys/devices/system/cpu")) -> int:
    """Like `usable_cpus`, but the hardware threads of one core count once, where Linux tells."""
    with suppress(AttributeError, OSError):
        files = (root / f"cpu{n}/topology/thread_siblings_list" for n in os.sched_getaffinity(0))
        return min(len({file.read_text() for file in files}), usable_cpus())
    return usable_cpus()


def _slurm_allocation() -> float:
    """Not every Slurm binds a job to its processors.

    A batch script may use all that its job has on this node, and a task of `srun` its own part.
    """

    def number(name: str) -> int:
        text = os.environ.get(f"SLURM_{name}", "")
        return int(text) if text.isdecimal() else 0

    on_node = number("CPUS_ON_NODE") or math.inf
    if not (tasks := number("STEP_NUM_TASKS")):
        return on_node
    return number("CPUS_PER_TASK") or on_node / math.ceil(tasks / (number("STEP_NUM_NODES") or 1))


def _cgroup_quotas(
    root: Path = Path("/sys/fs/cgroup"), memberships: Path = Path("/proc/self/cgroup")
) -> list[float]:
    quotas = []
    for files in _quota_files(root, memberships):
        with suppress(OSError, ValueError):  # no such file, or "max"
            quota, period = map(int, " ".join(file.read_text() for file in files).split())
            quotas += [quota / period] if quota > 0 else []
    return quotas


def _quota_files(root: Path, memberships: Path) -> Iterator[list[Path]]:
    """Those of our cgroup and of each above it, in versions 2 and 1 (see cgroups(7))."""
    lines = []
    with suppress(OSError):
        lines = os.fsdecode(memberships.read_bytes()).splitlines()
    for line in lines:
        _, controllers, path = line.split(":", 2)
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            if not controllers:
                yield [root / group / "cpu.max"]
            elif "cpu" in controllers.split(","):
                folder = root / "cpu" / group
                yield [folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us"]
