"""How this package compiles with Numba.

Compiled code allocates nothing: callers hand it scratch arrays. That lets it run
without reference counting, which would otherwise cost more than a small geodesic.

`_nrt` and `get_call_template` are Numba's internals, checked with 0.61 and 0.68.
"""

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_COMPILED = (
    "_bits.py",
    "_compile.py",
    "_splits/*.py",
    "solvers/**/*.py",
    "_pairwise/*.py",
    "_mean/*.py",
    "_completion/*.py",
    "_analysis/**/*.py",
)
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _digest_of_compiled_sources() -> str:
    package = Path(__file__).parent
    paths = sorted(path for pattern in _COMPILED for path in package.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]


_DIGEST = _digest_of_compiled_sources()


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls: it is cached, and releases the GIL."""
    # Numba keys its cache on the name and on the function's own file. The digest
    # makes it notice a change in a callee too.
    function.__qualname__ += f"_{_DIGEST}"
    dispatcher = numba.njit(nogil=True, forceinline=False, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # no writable folder: compile each time
        dispatcher.enable_caching()
    return cast("_Function", dispatcher)


def routine(function: _Function) -> _Function:
    """Compile a large function that only compiled code calls."""
    return _internal(function, forceinline=False)


def inline(function: _Function) -> _Function:
    """Compile a small function into its compiled callers."""
    return _internal(function, forceinline=True)


def glue(function: _Function) -> _Function:
    """Paste a function into its callers, so that its large callees are not built again."""
    return _internal(function, inline="always")


def _internal(function: _Function, **options: Any) -> _Function:
    options |= _OPTIONS | {"no_cpython_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    # Left alone, Numba compiles an extra version for each constant argument.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template(
        [numba.types.unliteral(argument) for argument in arguments], keywords
    )
    return cast("_Function", dispatcher)
