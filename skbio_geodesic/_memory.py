"""Refusing work that cannot fit in memory, before it starts."""

import psutil

from skbio_geodesic._cgroups import memory_limits
from skbio_geodesic._messages import Message

_ALWAYS_FITS = 2**24


class TooLargeError(ValueError, MemoryError):
    """The result would not fit in memory."""


def require_memory(size: int, what: str, way_out: str) -> None:
    """Raise unless `size` more bytes can be had."""
    if size > _ALWAYS_FITS and size > (available := _available()):
        raise TooLargeError(
            Message(
                what,
                f" needs {size / 1e9:,.2f} GB of memory, but only "
                f"{max(available, 0) / 1e9:,.2f} GB is available. ",
                way_out,
            )
        )


def _available() -> int:
    """Return the least of what the machine, a container and `ulimit` leave us."""
    process = psutil.Process()
    used = process.memory_info()
    left = [psutil.virtual_memory().available]
    left += [limit - max(held, used.rss) for limit, held in memory_limits()]
    if hasattr(process, "rlimit"):
        for resource, held in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            limit, _ = process.rlimit(resource)
            if limit != psutil.RLIM_INFINITY:
                left.append(limit - held)
    return min(left)
