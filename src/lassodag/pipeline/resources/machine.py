"""The memory and cores that this process may use. A container or a cluster job has only a share."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")


def usable_megabytes() -> float:
    import psutil

    limits = [psutil.virtual_memory().total]
    for folder in _own_cgroups("memory"):
        limits += _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")
    return min(limits) / 1e6


def usable_cores() -> int:
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    for folder in _own_cgroups("cpu"):
        files = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        match [number for name in files for number in _numbers(folder / name)]:
            case [quota, period] if quota > 0:
                limits.append(math.ceil(quota / period))
    return min(limit or 1 for limit in limits)


def _own_cgroups(controller: str) -> Iterator[Path]:
    """This process's group and those above it, any of which can hold the limit."""
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):  # version 2 names none
                group = Path(path.lstrip("/"))
                yield from (_CGROUPS / controllers / above for above in (group, *group.parents))


def _numbers(path: Path) -> list[int]:
    """None if the file is absent, or says "max"."""
    with suppress(OSError, ValueError):
        return [int(word) for word in path.read_text().split()]
    return []
