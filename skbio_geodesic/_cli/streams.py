"""Standard streams that are closed, full, or no longer read."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import TextIO


@contextlib.contextmanager
def standard_streams() -> Iterator[None]:
    """Keep remarks out of the results, and a failed stream out of the exit status."""
    # A closed stream's number would go to the next file opened, which may be a result.
    # The stand-ins for input and output face the wrong way, so that using them fails.
    for descriptor, mode in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_WRONLY)):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, mode)
    with contextlib.ExitStack() as stack:
        if sys.stderr is None:  # print and argparse would fall back on standard output
            nowhere = stack.enter_context(open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123
            stack.enter_context(contextlib.redirect_stderr(nowhere))
        try:
            yield
        finally:
            _flush_or_discard(sys.stdout)
            _flush_or_discard(sys.stderr)


def _flush_or_discard(stream: TextIO | None) -> None:
    """Leave nothing that Python could fail to flush as it exits, with status 120."""
    if stream is None:
        return
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
