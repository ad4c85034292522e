"""Estimating one tree on all taxa from trees on some of them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph
from skbio import DistanceMatrix
from skbio.tree import nj

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._completion.shape import Shape
from skbio_geodesic._memory import require_memory
from skbio_geodesic._messages import Message, Option, some
from skbio_geodesic._trees.adapters import from_skbio

_VALUES_AT_ONCE = 2**24
_WITNESSES = 12
_GIVE_ONE = Message("Pass ", Option("reference"), ".")


def estimate_reference(trees: Sequence[Shape], names: Sequence[str]) -> Shape:
    """Join neighbours on the median leaf-to-leaf distances, at a common rate."""
    count = len(names)
    require_memory(80 * count**2, f"Estimating a reference on {count:,} taxa", _GIVE_ONE)
    rough = _median_distances(trees, count, None)
    distances = _fill_unseen(_median_distances(trees, count, rough), names)
    distances = np.minimum(distances, distances.T)
    joined = from_skbio(nj(DistanceMatrix(distances, validate=False)))
    taxa = np.full(len(joined.parents), -1)
    taxa[joined.tip_nodes()] = [int(str(name)) for name in joined.tips]
    lengths = np.array([max(length or 0, 0) for length in joined.lengths], float)
    return Shape.of(joined.parents, lengths, taxa)


def _leaf_distances(tree: Shape) -> tuple[Ints, Floats]:
    """Return a tree's taxa, and the path lengths between them."""
    leaves = np.flatnonzero(tree.taxa >= 0)
    depths = tree.above(tree.lengths)
    # Two leaves part at the shallowest of the forks between neighbours from one to the
    # other, and the node after a leaf hangs from the fork that it shares with the next.
    forks = (depths - tree.lengths)[leaves[:-1] + 1]
    later = np.arange(len(leaves))[:, None] < np.arange(len(leaves))
    parting = np.minimum.accumulate(np.where(later, np.append(0, forks), np.inf), axis=1)
    paths = np.where(later, np.add.outer(depths[leaves], depths[leaves]) - 2 * parting, 0)
    return tree.taxa[leaves], np.maximum(paths + paths.T, 0)


def _median_distances(trees: Sequence[Shape], count: int, typical: Floats | None) -> Floats:
    """Take medians, NaN where unseen; first scale each tree to `typical`, if given."""

    def tables() -> Iterator[Floats]:
        for tree in trees:
            taxa, paths = _leaf_distances(tree)
            cells = np.ix_(taxa, taxa)
            if typical is not None and paths.any():
                paths *= typical[cells].sum() / paths.sum()
            table = np.full((count, count), np.nan)
            table[cells] = paths
            yield table

    # What does not fit in memory at once is taken as a median of medians.
    batch = max(5, _VALUES_AT_ONCE // count**2)
    levels: list[list[Floats]] = [[] for _ in range(len(trees).bit_length() + 1)]
    for table in tables():
        levels[0].append(table)
        for level, above in pairwise(levels):
            if len(level) == batch:
                above.append(_median(level))
                level.clear()
    for level, above in pairwise(levels):
        if level:
            above.append(_median(level))
    return levels[-1][0]


def _median(tables: list[Floats]) -> Floats:
    ordered = np.sort(tables, axis=0)  # NaN goes last
    seen = (~np.isnan(ordered)).sum(axis=0)
    middle = np.stack([np.maximum(seen - 1, 0) // 2, seen // 2])
    median: Floats = np.take_along_axis(ordered, middle, axis=0).mean(axis=0)
    return median


def _fill_unseen(distances: Floats, names: Sequence[str]) -> Floats:
    """Estimate the distances of taxa that no tree has together."""
    unseen = np.isnan(distances)
    if not unseen.any():
        return distances
    graph = csgraph.csgraph_from_dense(distances, null_value=np.nan)
    filled: Floats = np.where(unseen, csgraph.shortest_path(graph), distances)
    if apart := [names[taxon] for taxon in np.flatnonzero(np.isinf(filled[0])).tolist()]:
        raise ValueError(
            Message(
                f"No chain of shared taxa links {some(apart, 4)} to {names[0]!r}, so the "
                "trees cannot say how they are related. ",
                _GIVE_ONE,
            )
        )
    nearest = np.argsort(distances, axis=1)
    for i, j in np.argwhere(np.triu(unseen)):
        # In a tree, any two taxa that were seen with both bound the distance by the
        # four-point condition, and two that are near them tend to meet the bound.
        both = ~(unseen[i] | unseen[j])
        near = np.union1d(*(row[both[row]][:_WITNESSES] for row in nearest[[i, j]]))
        sums = np.add.outer(distances[i, near], distances[j, near])
        bounds = np.maximum(sums, sums.T) - distances[np.ix_(near, near)]
        least = np.fmin.reduce(bounds, axis=None, initial=filled[i, j])
        filled[i, j] = filled[j, i] = max(least, 0)
    return filled
