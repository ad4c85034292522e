"""Computing tiles on a Dask cluster, which others may be using too.

All that the cluster gets is ordinary tasks, which it forgets when their client goes,
however that ends. Dask can unpickle them and their data without this package. A worker
that lacks it then fails the task, where it would otherwise die or stall.
"""

import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

import numpy as np
from distributed import Client, KilledWorker

from skbio_geodesic import __version__
from skbio_geodesic._messages import Message, Option
from skbio_geodesic._pairwise.job import Job
from skbio_geodesic._pairwise.threads import TICK_SECONDS
from skbio_geodesic._pairwise.tiles import Finished, Tile

_TASK_SECONDS = 0.5  # long enough to dwarf the scheduler's work
_MOST_TILES_PER_TASK = 32
# An adaptive cluster grows until the work that it sees would take 5 s, so show it more.
_TASKS_PER_THREAD = 64
_FEWEST_TASKS = 256

_AGAIN = Message(
    " Run again when the cluster is ready; with ",
    Option("checkpoint"),
    " the finished work is kept, and the run resumes.",
)


def on_cluster(
    job: Job, tiles: Iterable[Tile], client: Client
) -> Generator[Finished, None, None]:
    """Yield the newly finished tiles, at least every tick."""
    if client.status != "running":
        raise ValueError(f"The Dask client is {client.status}; connect a new one.")
    tasks = _Tasks(client, iter(tiles))
    try:
        tasks.send(job)
        while tasks.top_up():
            yield tasks.collect()
    except ImportError as error:
        raise ValueError(
            f"A Dask worker cannot load skbio-geodesic {__version__}: {error}. Install that "
            "version on every worker."
        ) from None
    except KilledWorker:
        cause = "Dask workers kept dying on this job, perhaps for lack of memory."
        raise ConnectionError(Message(cause, _AGAIN)) from None
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        cause = "The Dask scheduler was lost, restarted, or cancelled the job."
        raise ConnectionError(Message(cause, _AGAIN)) from error
    finally:
        tasks.release()


class _Tasks:
    """One job's tasks in flight."""

    def __init__(self, client: Client, waiting: Iterator[Tile]) -> None:
        self._client, self._waiting = client, waiting
        self._pickled: Any = None
        self._running: dict[Any, list[Tile]] = {}
        self._per_task, self._threads, self._counted = 1, 0, -np.inf

    def send(self, job: Job) -> None:
        """Make the job a task too. Unlike scattered data, that outlives any worker."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._pickled = self._client.submit(
                np.frombuffer, pickle.dumps(job), np.uint8, key=_key("trees")
            )

    def top_up(self) -> bool:
        """Submit more tiles if there is room, and tell whether any are in flight."""
        if self._client.status != "running" or self._pickled.cancelled():
            raise CancelledError
        if time.monotonic() > self._counted + 1:  # workers come and go
            self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        room = max(_TASKS_PER_THREAD * self._threads, _FEWEST_TASKS) - len(self._running)
        batches = [list(islice(self._waiting, self._per_task)) for _ in range(room)]
        if batches := [batch for batch in batches if batch]:
            futures = self._client.map(
                _task(__version__),
                [self._pickled] * len(batches),
                [np.array(batch) for batch in batches],
                key=[_key("tiles") for _ in batches],
            )
            self._running.update(zip(futures, batches, strict=True))
        return bool(self._running)

    def collect(self) -> Finished:
        """Wait up to a tick for tiles. A failure is raised once no success is waiting."""
        done = _finished_within_a_tick(self._running)
        done = [future for future in done if future.status == "finished"] or done
        finished: Finished = []
        for future, (values, seconds) in zip(done, self._client.gather(done), strict=True):
            finished += zip(self._running.pop(future), values, strict=True)
            fitting = max(int(_TASK_SECONDS / (seconds + 1e-9)), 1)
            self._per_task = min(fitting, 2 * self._per_task, _MOST_TILES_PER_TASK)
        return finished

    def release(self) -> None:
        """Let the cluster forget the job, without waiting for it to answer."""
        for future in filter(None, [*self._running, self._pickled]):
            future.release()


def _task(version: str) -> Callable[..., object]:
    """Make the function that workers run. Being local, it is sent whole, not by name."""

    def solve(pickled: Any, tiles: Any) -> object:
        import skbio_geodesic

        if skbio_geodesic.__version__ != version:
            raise ImportError(f"it has version {skbio_geodesic.__version__}")
        from skbio_geodesic._pairwise.worker import solve_tiles

        return solve_tiles(pickled, tiles)

    return solve


def _key(kind: str) -> str:
    return f"geodesic-{kind}-{uuid.uuid4().hex}"


def _finished_within_a_tick(futures: Iterable[Any]) -> list[Any]:
    # distributed.wait would use the default client, which need not be ours.
    deadline = time.monotonic() + TICK_SECONDS
    while not (done := [future for future in futures if future.done()]):
        if time.monotonic() > deadline:
            break
        time.sleep(0.005)
    return done
