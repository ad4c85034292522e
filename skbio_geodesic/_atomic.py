"""Writing a file whole or not at all."""

import contextlib
import os
import stat
import uuid
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """Yield a new empty file beside `path`, which replaces it if all goes well."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.touch(exist_ok=False)
        # What will be private is so from the start.
        _copy_permissions(path, partial, stat.S_IRUSR | stat.S_IWUSR)
        yield partial
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        _copy_permissions(path, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _copy_permissions(old: Path, new: Path, also: int = 0) -> None:
    """Copy any old file's group, owner and mode, as far as the system lets us."""
    with contextlib.suppress(OSError):
        status = old.stat()
        if hasattr(os, "chown"):
            with contextlib.suppress(OSError):
                os.chown(new, -1, status.st_gid)
                os.chown(new, status.st_uid, -1)
        new.chmod(stat.S_IMODE(status.st_mode) | also)
