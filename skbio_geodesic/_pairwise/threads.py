"""Computing on this machine's cores, in a way that Ctrl-C can stop."""

import os
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from numbers import Integral
from typing import TypeVar

from skbio_geodesic._cgroups import cpu_quotas
from skbio_geodesic._compile import Flags

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

TICK_SECONDS = 0.2
_BRIEF_LEAVES = 256  # up to here, a task ends before anyone tires of waiting


def parse_n_jobs(n_jobs: int | None) -> int:
    """Return the number of threads to use."""
    if n_jobs is None or n_jobs == -1:
        asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
        if n_jobs is None and asked.isdecimal() and int(asked) > 0:
            return min(int(asked), _usable_cores())
        return _usable_cores()
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs < 1:
        raise ValueError(
            f"n_jobs must be 1 or more, or None or -1 for all cores, not {n_jobs!r}."
        )
    return int(n_jobs)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min([len(os.sched_getaffinity(0)), *cpu_quotas()])
    return os.cpu_count() or 1


def on_threads(
    work: Callable[[_Task], _Result],
    tasks: Iterable[_Task],
    threads: int,
    leaves: int,
    stop: Flags,
) -> Generator[list[tuple[_Task, _Result]], None, None]:
    """Yield the newly finished tasks, at least every tick. Closing it sets `stop`."""
    if threads == 1 and leaves <= _BRIEF_LEAVES:
        yield from ([(task, work(task))] for task in tasks)
        return
    # Compiled code cannot see Ctrl-C, so the calling thread only waits.
    waiting = iter(tasks)
    running: dict[Future[_Result], _Task] = {}
    name = f"skbio-geodesic-{id(running)}"
    pool = ThreadPoolExecutor(threads, name)
    try:
        while True:
            for task in islice(waiting, 4 * threads - len(running)):
                running[pool.submit(work, task)] = task
            if not running:
                return
            done, _ = wait(running, TICK_SECONDS, FIRST_COMPLETED)
            yield [(running.pop(future), future.result()) for future in done]
    finally:
        stop[0] = True
        pool.shutdown(cancel_futures=True)
        # The pool loses track of a thread if Ctrl-C comes just as that is starting.
        for thread in threading.enumerate():
            if thread.name.startswith(name) and thread.is_alive():
                thread.join()


def interruptibly(work: Callable[[], _Result], leaves: int, stop: Flags) -> _Result:
    """Do one piece of compiled work."""
    ticks = on_threads(lambda _: work(), [None], 1, leaves, stop)
    [result] = [result for finished in ticks for _, result in finished]
    return result
