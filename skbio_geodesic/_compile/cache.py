"""Keeping compiled kernels on disk, in the folder that Numba chooses.

Numba's own cache fails on a full disk or a damaged file. It also numbers its files in an
index, so two unlike machines that save at once can be handed each other's code. Here a
file is named for all that it depends on, and whatever goes wrong costs only a compile.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import time
from pathlib import Path
from typing import Any

from numba.core import compiler, serialize

from skbio_geodesic._atomic import atomically
from skbio_geodesic._compile import fingerprint

_SUFFIX = ".kernel"
_UNUSED_SECONDS = 30 * 24 * 3600
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def enable_cache(dispatcher: Any) -> None:
    """Cache a kernel, unless no folder is writable."""
    function = dispatcher.py_func
    replaceable = _is_replaceable(dispatcher)
    if not replaceable:  # the name is then all that we can add to Numba's key
        package = sys.modules[function.__module__.partition(".")[0]]
        sources = fingerprint.of_folder(Path(package.__file__ or "").parent)
        function.__qualname__ += f"_{sources}_{fingerprint.of_machine()}"
    with contextlib.suppress(RuntimeError, OSError):
        dispatcher.enable_caching()
        if replaceable:
            dispatcher._cache = KernelCache(function, dispatcher.stats.cache_path)


def _is_replaceable(dispatcher: Any) -> bool:
    cache = getattr(dispatcher, "_cache", None)
    result = getattr(compiler, "CompileResult", None)
    return (
        all(hasattr(cache, name) for name in ("load_overload", "save_overload"))
        and all(hasattr(result, name) for name in ("_reduce", "_rebuild"))
        and hasattr(serialize, "dumps")
    )


class KernelCache:
    """One kernel's files: one for each kind of machine and each set of argument types."""

    def __init__(self, function: Any, cache_path: str) -> None:
        self._function, self.cache_path = function, cache_path

    def _path(self, signature: Any) -> Path:
        function = self._function
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        use = fingerprint.digest([fingerprint.of_machine(), *map(_spell, signature)])
        return Path(self.cache_path, f"{name}-{use}-{fingerprint.of_code(function)}{_SUFFIX}")

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel, or None if it has to be compiled."""
        with contextlib.suppress(Exception):
            context.refresh()
            path = self._path(signature)
            stored = path.read_bytes()
            checksum, data = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(data).digest():
                with contextlib.suppress(OSError):
                    os.utime(path)
                return compiler.CompileResult._rebuild(context, *pickle.loads(data))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Store the compiled kernel, if that can be done."""
        with contextlib.suppress(Exception):
            if result.library.has_dynamic_globals:  # addresses in this process
                return
            path, data = self._path(signature), serialize.dumps(result._reduce())
            path.parent.mkdir(parents=True, exist_ok=True)
            _remove_stale(path)
            with atomically(path) as partial:
                partial.write_bytes(hashlib.sha256(data).digest() + data)


def _spell(kind: Any) -> object:
    """Describe a type in full: a named tuple's own name leaves out its fields."""
    members = kind.members.values() if hasattr(kind, "members") else getattr(kind, "types", ())
    return str(kind), getattr(kind, "fields", ()), [_spell(member) for member in members]


def _remove_stale(new: Path) -> None:
    """Remove what a new file replaces, what has long been unused, and Numba's own files."""
    same_use, long_ago = new.name.rpartition("-")[0], time.time() - _UNUSED_SECONDS
    for path in new.parent.iterdir():
        with contextlib.suppress(OSError):
            unused = path.suffix in (_SUFFIX, ".partial") and path.stat().st_mtime < long_ago
            if unused or path.name.startswith(same_use) or path.suffix in (".nbi", ".nbc"):
                path.unlink()
