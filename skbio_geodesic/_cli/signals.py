"""Treating every polite request to stop as Ctrl-C."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator

# SIGTERM is how a batch scheduler ends a job, and SIGHUP how a closed terminal does.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP")
_DEFAULTS = (signal.SIG_DFL, signal.default_int_handler)
_ECHO_SECONDS = 1


class SignalledError(Exception):
    """The work was stopped by the signal whose number is the argument."""


@contextlib.contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Unwind the block on a signal, so that it cleans up, and raise `SignalledError`."""
    received: list[tuple[int, float]] = []

    def interrupt(number: int, _frame: object) -> None:
        # One request often comes twice, to the process and to its group.
        if not received or time.monotonic() > received[-1][1] + _ECHO_SECONDS:
            received.append((number, time.monotonic()))
            raise KeyboardInterrupt

    previous = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name, None) for name in _NAMES):
                if number and signal.getsignal(number) in _DEFAULTS:  # nohup's choice stands
                    previous[number] = signal.signal(number, interrupt)
        yield
    except (KeyboardInterrupt, Exception) as error:
        # An import or a compiler may turn the interruption into an error of its own.
        if received or isinstance(error, KeyboardInterrupt):
            raise SignalledError(received[0][0] if received else signal.SIGINT) from None
        raise
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
