"""What a Dask worker does with a task."""

import contextlib
import pickle
import threading
import time
import weakref

from distributed import get_worker

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._pairwise.job import Job, TileSolver
from skbio_geodesic._pairwise.threads import on_threads
from skbio_geodesic._pairwise.tiles import Tile
from skbio_geodesic._splits.forest import MAX_TIPS

_jobs: dict[int, Job] = {}  # by the identity of their pickles
_unpickling = threading.Lock()


def solve_tiles(pickled: Ints, rows: Ints) -> tuple[list[Floats], float]:
    """Return some tiles' distances and the seconds for each, unless called off."""
    worker, solver, start = get_worker(), TileSolver(_job_in(pickled)), time.perf_counter()
    task = worker.state.tasks.get(worker.get_current_task())
    tiles = [Tile(*row) for row in rows.tolist()]
    solved: dict[Tile, Floats] = {}
    # Dask cannot stop a task, so this thread watches while another works.
    with contextlib.closing(on_threads(solver, tiles, 1, MAX_TIPS, solver.stop)) as ticks:
        for finished in ticks:
            if task is None or task.state == "cancelled":
                return [], 0
            solved.update(finished)
    return [solved[tile] for tile in tiles], (time.perf_counter() - start) / len(tiles)


def _job_in(pickled: Ints) -> Job:
    """Unpickle a job once, and keep it for as long as Dask keeps its bytes."""
    with _unpickling:
        if id(pickled) not in _jobs:
            _jobs[id(pickled)] = pickle.loads(pickled.data)
            weakref.finalize(pickled, _jobs.pop, id(pickled))
        return _jobs[id(pickled)]
