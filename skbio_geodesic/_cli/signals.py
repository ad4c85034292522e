"""Treating every polite request to stop as Ctrl-C."""

import _thread
import contextlib
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator

# SIGTERM is how a batch scheduler ends a job, and SIGHUP how a closed terminal does.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP")
_DEFAULTS = (signal.SIG_DFL, signal.default_int_handler)
_ECHO_SECONDS = 1
_RETRY_SECONDS = 0.01


class SignalledError(Exception):
    """The work was stopped by the signal whose number is the argument."""


class _Interrupter:
    """Turns signals into KeyboardInterrupt, once for each request."""

    def __init__(self) -> None:
        self.number: signal.Signals | None = None
        self.other_hook = sys.unraisablehook
        self._deaf_until = -math.inf

    def on_signal(self, number: int, _frame: object) -> None:
        # One request often comes twice, to the process and to its group.
        if time.monotonic() > self._deaf_until:
            self.number = self.number or signal.Signals(number)
            self._deaf_until = time.monotonic() + _ECHO_SECONDS
            raise KeyboardInterrupt

    def on_unraisable(self, lost: "sys.UnraisableHookArgs") -> None:
        """Try again if it was raised in a destructor or a callback, as the compiler has."""
        if self.number and lost.exc_type is KeyboardInterrupt:
            self._deaf_until = -math.inf
            threading.Timer(_RETRY_SECONDS, _thread.interrupt_main, [self.number]).start()
        else:
            self.other_hook(lost)


@contextlib.contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Unwind the block on a signal, so that it cleans up, and raise `SignalledError`."""
    interrupter, previous = _Interrupter(), {}
    try:
        sys.unraisablehook = interrupter.on_unraisable
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name, None) for name in _NAMES):
                if number and signal.getsignal(number) in _DEFAULTS:  # nohup's choice stands
                    previous[number] = signal.signal(number, interrupter.on_signal)
        yield
    except (KeyboardInterrupt, Exception) as error:
        # An import or a compiler may turn the interruption into an error of its own.
        if interrupter.number or isinstance(error, KeyboardInterrupt):
            raise SignalledError(interrupter.number or signal.SIGINT) from None
        raise
    finally:
        sys.unraisablehook = interrupter.other_hook
        for number, handler in previous.items():
            signal.signal(number, handler)
