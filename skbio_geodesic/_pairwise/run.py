"""One run: from a sample to a filled matrix."""

import contextlib
import os
import sys
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from skbio_geodesic._compile import Floats
from skbio_geodesic._memory import require_memory
from skbio_geodesic._messages import Message, Option, message_of
from skbio_geodesic._pairwise.checkpoint import Checkpoint, fingerprint
from skbio_geodesic._pairwise.job import Job, PairError, TileSolver, make_job
from skbio_geodesic._pairwise.threads import on_threads, parse_n_jobs
from skbio_geodesic._pairwise.tiles import Finished, Grid, Matrix, Tile
from skbio_geodesic._progress import compile_notice, progress_bar
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.packing import scratch_bytes
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic.solvers._pairs import Method

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class Run:
    """What to compute for each pair, and how to go about it."""

    options: TreeOptions
    method: Method
    shared_by_all: bool = True
    n_jobs: int | None = 1
    progress: bool | None = None
    client: "Client | None" = None
    checkpoint: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        parse_n_jobs(self.n_jobs)
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise TypeError(
                f"checkpoint must be the path of a folder, not {self.checkpoint!r}."
            )
        client_type = getattr(sys.modules.get("distributed"), "Client", ())
        if self.client is not None and not isinstance(self.client, client_type):
            raise TypeError(
                f"client must be a dask.distributed.Client, not {self.client!r}. Dask "
                'comes with the "dask" extra: pip install "dask[distributed]".'
            )

    def distances(self, sample: Sample, grid: Grid, condensed: bool = False) -> Floats:
        """Compute the distances of a grid of a sample's trees."""
        matrix = Matrix(grid, condensed)
        with compile_notice(self.progress), naming_pairs(sample):
            job = make_job(sample, grid, self.options, self.method, self.shared_by_all)
            side = grid.side_for(job.leaves, polynomial=self.method.name == "gtp")
            if self.checkpoint is None:
                self._fill(matrix, job, grid, grid.tiles(side), None, 0)
            else:
                mark = fingerprint(sample, self.options, self.method.name, self.shared_by_all)
                self._resume(matrix, job, grid, Checkpoint(self.checkpoint, mark, side))
        return matrix.values

    def _resume(self, matrix: Matrix, job: Job, grid: Grid, checkpoint: Checkpoint) -> None:
        saved = set()
        for finished in checkpoint.load():
            for tile, values in finished:
                matrix.put(tile, values)
                saved.add(tile)
        tiles = (tile for tile in grid.tiles(checkpoint.side) if tile not in saved)
        try:
            self._fill(matrix, job, grid, tiles, checkpoint, sum(t.pairs for t in saved))
        finally:
            checkpoint.save()

    def _fill(
        self,
        matrix: Matrix,
        job: Job,
        grid: Grid,
        tiles: Iterable[Tile],
        checkpoint: Checkpoint | None,
        done: int,
    ) -> None:
        with (
            progress_bar(self.progress, grid.pairs, "pairs", done) as advance,
            contextlib.closing(self._compute(job, tiles, grid.pairs)) as ticks,
        ):
            for finished in ticks:
                for tile, values in finished:
                    matrix.put(tile, values)
                if checkpoint:
                    checkpoint.add(finished)
                advance(sum(tile.pairs for tile, _ in finished))

    def _compute(
        self, job: Job, tiles: Iterable[Tile], pairs: int
    ) -> Generator[Finished, None, None]:
        if self.client is not None:
            from skbio_geodesic._pairwise.cluster import on_cluster  # needs Dask

            return on_cluster(job, tiles, self.client)
        solver, threads = TileSolver(job), min(parse_n_jobs(self.n_jobs), max(pairs, 1))
        require_memory(
            threads * scratch_bytes(job.leaves),
            Message(
                f"Comparing trees of {job.leaves:,} leaves with ", Option("n_jobs", threads)
            ),
            Message("Use fewer threads, or fewer taxa (", Option("taxa"), ")."),
        )
        return on_threads(solver, tiles, threads, job.leaves, solver.stop)


@contextlib.contextmanager
def naming_pairs(sample: Sample) -> Iterator[None]:
    """Turn the error of a pair of numbers into one that names the trees."""
    try:
        yield
    except PairError as failure:
        first, second, error = failure.args
        pair = f"{sample.describe(first)} and {sample.describe(second)}"
        raise type(error)(Message(f"Between {pair}: ", message_of(error))) from None
