"""How many cores a run may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MOST_WORKERS = 256


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that this process may run on, or fewer under a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [math.ceil(_quota(group)) for group in _control_groups(root) if _quota(group) > 0]
    return min(cores or 1, MOST_WORKERS, *quotas)


def _control_groups(root: Path) -> Iterator[Path]:
    """This process's groups and all above them. A container often sees its own as the top."""
    own = ["/"]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own.append(path)
    for mount in ("", "cpu", "cpu,cpuacct"):
        for group in (Path(path.lstrip("/")) for path in own):
            yield from (root / "sys/fs/cgroup" / mount / part for part in (group, *group.parents))


def _quota(group: Path) -> float:
    """In cores, by version 2 or version 1 of Linux's control groups. Not above 0 means none."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError, ZeroDivisionError):
            quota, period = " ".join((group / name).read_text() for name in names).split()
            return int(quota) / int(period)
    return 0
