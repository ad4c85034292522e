"""The skbio-geodesic command."""

import contextlib
import glob
import importlib
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from skbio_geodesic._cli.arguments import parse_arguments
from skbio_geodesic._cli.messages import describe_error, say, without_logs
from skbio_geodesic._cli.signals import SignalledError, stopping_on_signals
from skbio_geodesic._cli.streams import standard_streams
from skbio_geodesic._messages import Message, message_of

_SIGNALLED = 128  # plus the signal's number, as shells have it


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    with standard_streams():
        args = parse_arguments(argv)
        try:
            with stopping_on_signals():
                args.files = [file for name in args.files for file in _files_named(name)]
                return _run(args)
        except BrokenPipeError:  # the reader has all that it wants
            return 0
        except (ValueError, TypeError, OSError, MemoryError) as error:
            say(Message("error: ", describe_error(error)))
            return 1
        except SignalledError as signalled:
            say("Interrupted.")
            return _SIGNALLED + int(signalled.args[0])


def _files_named(name: str) -> list[str]:
    """Expand a pattern, which Windows shells leave to the program."""
    if name == "-" and sys.stdin is None:
        raise ValueError("Standard input is closed. Give a file in place of -.")
    if os.path.lexists(name) or not set(name) & set("*?["):
        return [name]
    # Brackets are as likely to be part of a name.
    for pattern in (name, name.replace("[", "[[]")):
        if matches := glob.glob(pattern):  # noqa: PTH207 (a pattern may be absolute)
            return sorted(matches)
    raise ValueError(f"No file matches {name}. Check the pattern and the current folder.")


def _run(args: Namespace) -> int:
    # These are slow to import, so they come only after --help.
    from skbio_geodesic._progress import compile_notice
    from skbio_geodesic.solvers import state_budget

    states = getattr(args, "max_states", None)
    with (
        warnings.catch_warnings(action="default", category=UserWarning),
        state_budget(states) if states else contextlib.nullcontext(),
        without_logs() if getattr(args, "scheduler", None) else contextlib.nullcontext(),
        compile_notice(None),
    ):
        warnings.showwarning = lambda text, *_: say(Message("warning: ", message_of(text)))
        return importlib.import_module(f"{__name__}.commands.{args.command}").run(args) or 0
