"""What the command says, in terms of its flags."""

import contextlib
import logging
import sys
from collections.abc import Iterator

from skbio_geodesic._messages import Option, message_of, spelled

# The options whose flags are not simply their names.
_FLAGS = {"include_tips": "--no-tips", "n_jobs": "--threads", "k": "--clusters"}


def say(message: str) -> None:
    """Tell the user something, apart from the output. If nobody listens, the work goes on."""
    with contextlib.suppress(OSError):
        print(in_flags(message), file=sys.stderr)


def in_flags(message: str) -> str:
    """Word a message with the command's flags for its options."""
    return spelled(message, _as_flag)


def _as_flag(option: Option) -> str:
    flag = _FLAGS.get(option.name, f"--{option.name.replace('_', '-')}")
    return flag if isinstance(option.value, bool | None) else f"{flag} {option.value}"


@contextlib.contextmanager
def without_logs() -> Iterator[None]:
    """Hide the tracebacks that Dask logs on losing its scheduler; the error says enough."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)


def describe_error(error: Exception) -> str:
    """Put an error in one message."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return message_of(error) or "Out of memory. Use fewer trees (--thin)."
