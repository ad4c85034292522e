"""Digests of all that a kernel's machine code depends on."""

import functools
import hashlib
import inspect
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding

_SETTINGS = "BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "DEBUGINFO_DEFAULT"


def digest(parts: Iterable[object]) -> str:
    """Return a short name for some values that print in full."""
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]


@functools.cache
def of_machine() -> str:
    """Tell apart the processors, interpreters and settings that may share a folder."""
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), features
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    return digest([processor, settings, versions])


@functools.cache
def of_folder(folder: Path) -> str:
    """Digest every source in a folder."""
    return digest(path.read_bytes() for path in sorted(folder.rglob("*.py")))


def of_code(function: FunctionType) -> str:
    """Digest a function with the functions and constants that it uses, however deep.

    Numba looks only at the function's own file, and so would miss a change in a callee.
    """
    package = function.__module__.partition(".")[0]
    return digest([of_folder(Path(__file__).parent), *_describe(function, package, set())])


def _describe(value: Any, package: str, seen: set[int]) -> Iterator[object]:
    """Yield what compiled code can see of a value; of other packages' code, only names."""
    if isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, tuple):
        yield getattr(value, "_fields", len(value))
        for item in value:
            yield from _describe(item, package, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif not callable(value):
        yield sorted(map(repr, value)) if isinstance(value, frozenset) else value
    else:
        function = inspect.unwrap(value)
        home = getattr(function, "__module__", None) or ""
        yield home, getattr(function, "__name__", ""), getattr(function, "_fields", ())
        yield sorted(getattr(value, "targetoptions", {}).items())
        ours = isinstance(function, FunctionType) and home.partition(".")[0] == package
        if ours and id(function) not in seen:
            seen.add(id(function))
            for part in _parts(function, package):
                yield from _describe(part, package, seen)


def _parts(function: FunctionType, package: str) -> Iterator[object]:
    yield function.__defaults__
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    codes = [function.__code__]
    names: list[str] = []
    for code in codes:
        yield code.co_code, code.co_names, code.co_varnames
        names += code.co_names
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
        yield from (value for value in code.co_consts if not isinstance(value, CodeType))
    scopes = [function.__globals__]
    for scope in scopes:
        for value in (scope[name] for name in names if name in scope):
            yield value
            ours = isinstance(value, ModuleType) and value.__name__.split(".")[0] == package
            if ours and not any(vars(value) is known for known in scopes):
                scopes.append(vars(value))
