"""All that a thread or a distant worker needs to compute any tile."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from skbio_geodesic._compile import Floats, kernel
from skbio_geodesic._messages import Message, Option
from skbio_geodesic._pairwise.tiles import Grid, Tile
from skbio_geodesic._splits.forest import Encoder, Forest, empty_forest, encoder_for
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.packing import TOO_LONG, check_tip_count, pack, usable_nodes
from skbio_geodesic._splits.pair_pruning import Unpruned, encode_pair, unpruned
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic._splits.taxa import check_pairs, chosen_taxa, in_every_tree
from skbio_geodesic.solvers._gtp.blocks import Gtp
from skbio_geodesic.solvers._pairs import Method, PairSolver, fill_distances, fill_row
from skbio_geodesic.solvers._paper.budget import StateBudgetError
from skbio_geodesic.solvers._shared.reduction import Reduction


class PairError(Exception):
    """A pair has no distance. Its arguments are the two trees and the ValueError."""


@dataclass(frozen=True)
class Job:
    """Packed trees, and how to compare them."""

    trees: Forest | Unpruned
    leaves: int  # at most, in any pair
    unit: float
    options: TreeOptions
    method: Method


def make_job(
    sample: Sample, grid: Grid, options: TreeOptions, method: Method, shared_by_all: bool
) -> Job:
    """Check and pack a sample."""
    options = replace(options, rename=None)  # it has acted, and may not reach a worker
    if not shared_by_all:
        chosen = chosen_taxa(sample, options)
        if (chosen & ~in_every_tree(sample)).any():
            present = sample.coverage() & chosen
            tips = present.sum(axis=1)
            check_pairs(sample, options, present, grid.rows, grid.columns)
            check_tip_count(sample, int(tips.argmax()), int(tips.max()))
            nodes, unit = usable_nodes(sample, options, chosen)
            trees = unpruned(nodes, present, options.rooted)
            return Job(trees, trees.leaves, unit, options, method)
    packed = pack(sample, options)
    return Job(packed.forest, packed.space.leaf_count, packed.unit, options, method)


class TileSolver:
    """Computes the tiles of a job, on any number of threads, until `stop` is set."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.stop = np.zeros(1, bool)
        self._scratch = threading.local()

    def __call__(self, tile: Tile) -> Floats:
        """Return a tile's distances, with 0 on and below the diagonal."""
        solver, encoder = self._own_scratch()
        out = np.zeros((tile.height, tile.width))
        if self.job.method.name != "gtp":
            self._fill_pair_by_pair(solver, encoder, tile, out)
        elif encoder is None:
            solver.run(fill_distances, tile.row, tile.column, out)
        else:
            solver.run(_fill_pruned, (self.job.trees, encoder), tile[:2], out)
        with np.errstate(over="ignore"):
            out *= self.job.unit
        if not np.isfinite(out.max()):
            row, column = np.argwhere(~np.isfinite(out))[0].tolist()
            cause = _NO_LENGTH if self.job.options.normalize else TOO_LONG
            raise PairError(tile.row + row, tile.column + column, ValueError(cause))
        return out

    def _own_scratch(self) -> tuple[PairSolver, Encoder | None]:
        if not hasattr(self._scratch, "parts"):
            job, encoder = self.job, None
            if isinstance(job.trees, Unpruned):
                forest = empty_forest(2, job.leaves)
                taxa = job.trees.present.shape[1]
                encoder = encoder_for(forest, job.trees.nodes, taxa, job.options)
            else:
                forest = job.trees
            self._scratch.parts = PairSolver(forest, job.method, self.stop), encoder
        parts: tuple[PairSolver, Encoder | None] = self._scratch.parts
        return parts

    def _fill_pair_by_pair(
        self, solver: PairSolver, encoder: Encoder | None, tile: Tile, out: Floats
    ) -> None:
        for row, column in np.ndindex(out.shape):
            pair = rows = tile.row + row, tile.column + column
            if pair[0] >= pair[1]:
                continue
            if encoder is not None and isinstance(self.job.trees, Unpruned):
                _encode_pair(self.job.trees, encoder, solver.forest, *pair)
                rows = 0, 1
            try:
                out[row, column] = solver.distance(*rows)
            except StateBudgetError as error:
                raise PairError(*pair, error) from None


_NO_LENGTH = Message(
    "One has no length to scale on the taxa that they share. Drop ", Option("normalize"), "."
)


@kernel
def _encode_pair(
    trees: Unpruned, encoder: Encoder, forest: Forest, first: int, second: int
) -> None:
    encode_pair(trees, encoder, forest, first, second)


@kernel
def _fill_pruned(
    forest: Forest,
    reduction: Reduction,
    gtp: Gtp,
    pruning: tuple[Unpruned, Encoder],
    corner: tuple[int, int],
    out: Floats,
) -> None:
    (trees, encoder), (row, column) = pruning, corner
    for i in range(out.shape[0]):
        for j in range(max(0, row + i + 1 - column), out.shape[1]):
            encode_pair(trees, encoder, forest, row + i, column + j)
            fill_row(forest, reduction, gtp, 0, 1, out[i, j : j + 1])
