"""The skbio-geodesic command."""

import contextlib
import importlib
import os
import sys
import warnings
from collections.abc import Sequence

from skbio_geodesic._cli.arguments import parse_arguments
from skbio_geodesic._cli.messages import describe_error, say
from skbio_geodesic._messages import Message, message_of

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    args = parse_arguments(argv)
    from skbio_geodesic.solvers import state_budget  # slow, so only after --help

    status = None
    states = getattr(args, "max_states", None)
    try:
        with (
            warnings.catch_warnings(action="default", category=UserWarning),
            state_budget(states) if states else contextlib.nullcontext(),
        ):
            warnings.showwarning = lambda text, *_: say(Message("warning: ", message_of(text)))
            command = importlib.import_module(f"{__name__}.commands.{args.command}")
            status = command.run(args)
    except BrokenPipeError:
        # The reader has all that it wants. Keep Python from flushing to it at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, TypeError, OSError, MemoryError) as error:
        say(Message("error: ", describe_error(error)))
        return 1
    except KeyboardInterrupt:
        say("Interrupted.")
        return _INTERRUPTED
    return status or 0
