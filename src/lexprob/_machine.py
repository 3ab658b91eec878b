"""What this process may use: cores and memory, container limits included."""

import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path

from lexprob import _system

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's control groups and their parents, version 1 or 2."""
    for line in _read(_MEMBERSHIP).splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(name.lstrip("/"))
            # The mount need not list its controllers in the same order: cpu,cpuacct or cpuacct,cpu.
            mounts = {controllers, ",".join(reversed(controllers.split(",")))}
            for mount in mounts | ({controller} if controllers else set()):
                for folder in (group, *group.parents):
                    yield _CGROUPS / mount / folder


@functools.cache
def _core_quota() -> int:
    quotas = [os.cpu_count() or 1]
    for group in _control_groups("cpu"):
        words = _read(group / "cpu.max").split() or [
            _read(group / name).strip() for name in ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        ]
        if all(word.isdigit() for word in words):
            quotas.append(math.ceil(int(words[0]) / int(words[1])))
    return min(quotas)


def usable_cores() -> int:
    """Return how many threads can run at once."""
    quota = _core_quota()
    return min(_system.allowed_cores() or quota, quota)


@functools.cache
def usable_memory() -> int:
    """Return the bytes that the machine, the container and the resource limits all allow."""
    limits = _system.memory_limits()
    for group in _control_groups("memory"):
        # Past memory.high a process is not killed, but slowed to a crawl.
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            text = _read(group / name).strip()
            if text.isdigit():
                limits.append(int(text))
    return min(limits)
