"""How many cores this process may use."""

import functools
import math
import os
from pathlib import Path


@functools.cache
def _quota(groups: Path) -> float:
    """A container's share of processor time, in cores, under either version of cgroups."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            allowed, period = " ".join((groups / name).read_text() for name in files).split()
        except (OSError, ValueError):
            continue
        return int(allowed) / int(period) if allowed.isdecimal() else math.inf
    return math.inf


def usable_cores(groups: Path = Path("/sys/fs/cgroup")) -> int:
    """Those that it may run on, or its container's quota if that is less. At least one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, _quota(groups))))
