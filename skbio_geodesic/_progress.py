"""What a long run shows while the user waits."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event

_DELAY_SECONDS = 2


def _is_shown(progress: bool | None) -> bool:
    if progress not in (None, True, False):
        raise TypeError(f"progress must be True, False or None, not {progress!r}.")
    if progress is not None:
        return bool(progress)
    in_notebook = "ipykernel" in sys.modules
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


@contextlib.contextmanager
def progress_bar(
    progress: bool | None, total: int | None, unit: str, done: int = 0
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a bar on stderr, if one is to be shown."""
    if not _is_shown(progress):
        yield lambda _count: None
        return
    from tqdm import tqdm

    # tqdm's monitor thread would outlive the run.
    unmonitored: Any = type("tqdm", (tqdm,), {"monitor_interval": 0})
    with unmonitored(
        total=total,
        initial=done,
        unit=f" {unit}",
        unit_scale=True,
        miniters=0,
        delay=0 if progress else _DELAY_SECONDS,
    ) as bar:
        yield bar.update


class _CompileNotice(event.Listener):
    given = False

    def on_start(self, event: Any) -> None:
        ours = event.data["dispatcher"].py_func.__module__.startswith(__package__)
        if ours and not _CompileNotice.given:
            _CompileNotice.given = True
            with contextlib.suppress(AttributeError, OSError, ValueError):  # it may be closed
                sys.stderr.write("Compiling skbio-geodesic for this machine...\n")
                sys.stderr.flush()

    def on_end(self, event: Any) -> None:
        """Say nothing more."""


def compile_notice(progress: bool | None) -> contextlib.AbstractContextManager[Any]:
    """Say once, unless `progress` is False, if the code within has to compile."""
    if progress is not None and not _is_shown(progress):
        return contextlib.nullcontext()
    return event.install_listener("numba:compile", _CompileNotice())
