"""How this package compiles with Numba.

Compiled code allocates nothing: callers hand it scratch arrays. That lets it run
without reference counting, which would otherwise cost more than a small geodesic.

Each private part of Numba that we use only saves time, and is left out if it is gone.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from skbio_geodesic._compile.bundles import pass_by_reference
from skbio_geodesic._compile.cache import enable_cache
from skbio_geodesic._compile.pipeline import (
    CalleeCompiler,
    KernelCompiler,
    jit_enabled,
    known_options,
    widen_constants,
)

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Records = NDArray[Any]

_CACHE_LINE = 64

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls: it is cached, and releases the GIL."""
    dispatcher = _dispatcher(function, KernelCompiler, nogil=True, forceinline=False)
    enable_cache(dispatcher)
    return cast("_Function", dispatcher)


def routine(function: _Function) -> _Function:
    """Compile a large function that only compiled code calls."""
    return _callee(function, forceinline=False)


def inline(function: _Function) -> _Function:
    """Compile a small function into its compiled callers."""
    return _callee(function, forceinline=True)


def bundle(cls: _Class) -> _Class:
    """Pass a named tuple as one pointer. Compiled code can only read its fields by name."""
    if known_options(_nrt=False):  # else its arrays would need their references counted
        pass_by_reference(cls)
    return cls


def aligned_records(count: int, dtype: np.dtype[Any]) -> Records:
    """Make records of zeros that start on a line of the CPU's cache, as vectors like."""
    size = count * dtype.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype)


def _callee(function: _Function, **options: Any) -> _Function:
    dispatcher = _dispatcher(function, CalleeCompiler, no_cpython_wrapper=True, **options)
    widen_constants(dispatcher)
    return cast("_Function", dispatcher)


def _dispatcher(function: Callable[..., Any], compiler: type, **options: Any) -> Any:
    options |= known_options(_nrt=False, no_cfunc_wrapper=True)
    with jit_enabled():
        return numba.njit(pipeline_class=compiler, error_model="numpy", **options)(function)
