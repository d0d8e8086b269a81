"""How many cores this process may use, which on a shared machine is fewer than it has."""

import math
import os
from contextlib import suppress
from pathlib import Path

_CONTAINER_QUOTA = Path("/sys/fs/cgroup/cpu.max")  # microseconds in each period, and the period


def usable_cores() -> int:
    """The fewest that the machine, `taskset`, SLURM or a container allows."""
    limits = [os.cpu_count() or 1]
    if affinity := getattr(os, "sched_getaffinity", None):
        limits.append(len(affinity(0)))
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_CPUS_PER_TASK"]))
    with suppress(OSError, ValueError):
        quota, period = map(int, _CONTAINER_QUOTA.read_text(encoding="ascii").split())
        limits.append(math.ceil(quota / period))
    return max(min(limits), 1)
