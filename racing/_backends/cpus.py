"""How many processors this process may use."""

import math
import os
from contextlib import suppress
from pathlib import Path


def usable_cpus() -> int:
    """The processors that we may use: fewer than we see, under Slurm or in a container."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for quota in _cgroup_quotas():
        count = min(count, max(math.floor(quota), 1))
    return count


def usable_cores(root: Path = Path("/sys/devices/system/cpu")) -> int:
    """Like `usable_cpus`, but the hardware threads of one core count once, where Linux tells."""
    with suppress(AttributeError, OSError):
        files = (root / f"cpu{n}/topology/thread_siblings_list" for n in os.sched_getaffinity(0))
        return min(len({file.read_text() for file in files}), usable_cpus())
    return usable_cpus()


def _cgroup_quotas(root: Path = Path("/sys/fs/cgroup")) -> list[float]:
    own = "/"
    with suppress(OSError, IndexError):
        own = Path("/proc/self/cgroup").read_text().split("0::")[1].splitlines()[0]
    group = root / own.lstrip("/")
    sources = [[folder / "cpu.max"] for folder in (group, *group.parents)]
    sources.append([root / "cpu/cpu.cfs_quota_us", root / "cpu/cpu.cfs_period_us"])
    quotas = []
    for files in sources:
        with suppress(OSError, ValueError):  # no such file, or "max"
            quota, period = map(int, " ".join(file.read_text() for file in files).split())
            quotas += [quota / period] if quota > 0 else []
    return quotas
