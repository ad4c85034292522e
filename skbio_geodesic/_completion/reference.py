"""Estimating one tree on all taxa from trees on some of them."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csgraph
from skbio import DistanceMatrix
from skbio.tree import nj

from skbio_geodesic._compile import Flags, Floats, Ints, kernel
from skbio_geodesic._completion.shape import (
    FORK,
    Shape,
    by_taxon,
    measure_from,
    shape_in,
    sums_below,
)
from skbio_geodesic._memory import require_memory
from skbio_geodesic._messages import Message, Option, some
from skbio_geodesic._progress import progress_bar
from skbio_geodesic._splits.sample import Nodes
from skbio_geodesic._trees.adapters import from_skbio

_WITNESSES = 12
_GRAIN = 2.0**-32  # of the longest distance: what differs by less is a tie
_GIVE_ONE = Message("Pass ", Option("reference"), ".")


def estimate_reference(genes: Nodes, names: Sequence[str], progress: bool | None) -> Shape:
    """Join neighbours on the median leaf-to-leaf distances, at a common rate."""
    count = len(names)
    require_memory(80 * count**2, f"Estimating a reference on {count:,} taxa", _GIVE_ONE)
    leaves = _leaves(genes, count)
    with progress_bar(progress, 2 * count, "rows of the reference") as advance:
        rough = _median_distances(genes, leaves, np.ones(len(leaves)), advance)
        scales = _scales(genes, leaves >= 0, rough)
        distances = _median_distances(genes, leaves, scales, advance)
    return _join_neighbours(_fill_unseen(distances, names))


def _leaves(genes: Nodes, count: int) -> Ints:
    """Tabulate the node of each taxon in each gene, or -1."""
    leaves = np.full((len(genes.offsets) - 1, count), -1, np.int32)
    nodes = np.flatnonzero(genes.taxa >= 0)
    owners = np.searchsorted(genes.offsets, nodes, "right") - 1
    leaves[owners, genes.taxa[nodes]] = nodes - genes.offsets[owners]
    return leaves


def _median_distances(
    genes: Nodes, leaves: Ints, scales: Floats, advance: Callable[[int], object]
) -> Floats:
    """Take medians over the scaled genes, a row at a time; infinite where unseen."""
    count = leaves.shape[1]
    medians, scratch = np.zeros((count, count)), np.empty(np.diff(genes.offsets).max())
    present = (leaves >= 0).astype(np.float32)
    together = (present.T @ present).astype(np.intp)
    for taxon in range(count):
        table = np.full((taxon, len(leaves)), np.inf)
        _tabulate(genes, leaves, scales, taxon, scratch, table)
        table.sort()
        others, seen = np.arange(taxon), together[taxon, :taxon]
        medians[taxon, :taxon] = (
            table[others, (seen - 1) // 2] / 2 + table[others, seen // 2] / 2
        )
        advance(1)
    return medians + medians.T


@kernel
def _tabulate(
    genes: Nodes, leaves: Ints, scales: Floats, taxon: int, distances: Floats, table: Floats
) -> None:
    """Fill in each gene's distances from a taxon to those before it."""
    for gene in range(len(leaves)):
        if leaves[gene, taxon] >= 0:
            measure_from(shape_in(genes, gene), np.intp(leaves[gene, taxon]), distances)
            for other in range(taxon):
                if leaves[gene, other] >= 0:
                    table[other, gene] = scales[gene] * distances[leaves[gene, other]]


def _scales(genes: Nodes, present: Flags, typical: Floats) -> Floats:
    """Find the factor that gives each gene the typical sum of distances between its taxa."""
    scales = ((present @ np.where(np.isinf(typical), 0, typical)) * present).sum(axis=1) / 2
    ones = by_taxon(len(typical))
    ones[: len(typical)] = 1
    for gene in range(len(present)):
        tree = Shape.within(genes, gene)
        below = sums_below(tree, ones)
        total = tree.lengths @ (below * (below[0] - below))
        scales[gene] = scales[gene] / total if total else 1
    return scales


def _coarse(distances: Floats) -> Floats:
    """Round distances, so that ties fall the same way in any unit of length."""
    longest = distances.max(where=np.isfinite(distances), initial=0)
    rounded: Floats = np.rint(distances / (longest or 1) / _GRAIN)
    return rounded


def _fill_unseen(distances: Floats, names: Sequence[str]) -> Floats:
    """Estimate the distances of taxa that no tree has together."""
    unseen = np.isinf(distances)
    if not unseen.any():
        return distances
    _, groups = csgraph.connected_components(~unseen, directed=False)
    if apart := [names[taxon] for taxon in np.flatnonzero(groups != groups[0]).tolist()]:
        raise ValueError(
            Message(
                f"No chain of shared taxa links {some(apart, 4)} to {names[0]!r}, so the "
                "trees cannot say how they are related. ",
                _GIVE_ONE,
            )
        )
    filled, nearest = distances.copy(), np.argsort(_coarse(distances), kind="stable")
    for i, j in np.argwhere(np.triu(unseen)):
        # In a tree, any two taxa that were seen with both bound the distance by the
        # four-point condition, and two that are near them tend to meet the bound.
        both = ~(unseen[i] | unseen[j])
        near = np.union1d(*(row[both[row]][:_WITNESSES] for row in nearest[[i, j]]))
        sums = np.add.outer(distances[i, near], distances[j, near])
        between = distances[np.ix_(near, near)]
        bounds = np.maximum(sums, sums.T) - between
        filled[i, j] = filled[j, i] = max(bounds.min(where=between < np.inf, initial=np.inf), 0)
    if np.isinf(filled).any():  # no taxon was seen with both
        paths = csgraph.shortest_path(csgraph.csgraph_from_dense(filled, null_value=np.inf))
        filled = np.where(np.isinf(filled), np.minimum(paths, paths.T), filled)
    return filled


def _join_neighbours(distances: Floats) -> Shape:
    """Take the topology from rounded distances, and the lengths from the exact ones."""
    joined = from_skbio(nj(DistanceMatrix(_coarse(distances), validate=False)))
    parents = np.array(joined.parents, np.int32)
    taxa = np.full(len(parents), FORK, np.int32)
    taxa[joined.tip_nodes()] = [int(str(name)) for name in joined.tips]
    lengths = _joining_lengths(parents, taxa, distances.copy())
    lengths[lengths < _GRAIN * distances.max()] = 0
    return Shape(parents, lengths, taxa)


def _joining_lengths(parents: Ints, taxa: Ints, distances: Floats) -> Floats:
    """Make the joins of a binary tree from the leaves up, as neighbour joining would."""
    lengths, rows = np.zeros(len(parents)), taxa.copy()
    unjoined = np.ones(len(distances), bool)
    children = np.argsort(parents, kind="stable")[1:]  # three of the top, then two of each fork
    for pair in children[1:].reshape(-1, 2)[::-1]:
        a, b = rows[pair]
        unjoined[[a, b]] = False
        gap, lean = distances[a, b], (distances[a] - distances[b])[unjoined].mean()
        lengths[pair] = (gap + lean) / 2, (gap - lean) / 2
        distances[a] = distances[:, a] = (distances[a] + distances[b] - gap) / 2
        rows[parents[pair[0]]], unjoined[a] = a, True
    lengths[children[0]] = distances[rows[0], rows[children[0]]]
    return lengths
