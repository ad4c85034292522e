"""The limits that a container or a batch scheduler sets, through Linux's control groups."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

_MEMBERSHIP = Path("/proc/self/cgroup")
_MOUNT = Path("/sys/fs/cgroup")


def cpu_quotas() -> Iterator[int]:
    """Yield the number of cores that each quota over this process keeps busy."""
    for group in _groups("cpu"):
        words = _read(group, "cpu.max") or _read(group, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        with contextlib.suppress(ValueError):  # absent, or "max"
            quota, period = map(int, words)
            if quota > 0:
                yield math.ceil(quota / period)


def memory_limits() -> Iterator[tuple[int, int]]:
    """Yield each limit in bytes, and what all under it hold that cannot be reclaimed."""
    for group in _groups("memory"):
        words = _read(group, "memory.stat")
        counts = dict(zip(words[::2], words[1::2], strict=False))
        names = ("total_rss", "total_shmem") if "total_rss" in counts else ("anon", "shmem")
        held = sum(int(counts.get(name, 0)) for name in names)
        for limit in _read(group, "memory.max", "memory.limit_in_bytes"):
            if limit.isdecimal():
                yield int(limit), held


def _groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's group and of those above it, in either version.

    A container may see its own group as the top one, and none of the others.
    """
    try:
        lines = _MEMBERSHIP.read_text(errors="surrogateescape").splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top, group = _MOUNT / controller if controllers else _MOUNT, Path(name.lstrip("/"))
            yield from (top / folder for folder in (group, *group.parents))


def _read(group: Path, *names: str) -> list[str]:
    """Return the words of those of the files that exist."""
    words = []
    for name in names:
        with contextlib.suppress(OSError):
            words += (group / name).read_text().split()
    return words
