"""Estimating one tree on all taxa from trees on some of them."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csgraph

from skbio_geodesic._compile import Flags, Floats, Ints, kernel
from skbio_geodesic._completion.checks import GIVE_A_REFERENCE
from skbio_geodesic._completion.joining import GRAIN, join_neighbours
from skbio_geodesic._completion.shape import Shape, by_taxon, measure_from, shape_in, sums_below
from skbio_geodesic._memory import require_memory
from skbio_geodesic._progress import progress_bar
from skbio_geodesic._splits.sample import Nodes

_WITNESSES = 12


def estimate_reference(genes: Nodes, count: int, progress: bool | None) -> Shape:
    """Join neighbours on the median leaf-to-leaf distances, at a common rate."""
    require_memory(80 * count**2, f"Estimating a reference on {count:,} taxa", GIVE_A_REFERENCE)
    leaves = _leaves(genes, count)
    present = (leaves >= 0).astype(np.float32)
    together = (present.T @ present).astype(np.intp)  # the genes that have both of two taxa
    steps = 3 * count - 1 + np.count_nonzero(together == 0) // 2
    with progress_bar(progress, int(steps), "steps") as advance:
        rough = _median_distances(genes, leaves, together, np.ones(len(leaves)), advance)
        scales = _scales(genes, leaves >= 0, rough)
        distances = _median_distances(genes, leaves, together, scales, advance)
        return join_neighbours(_fill_unseen(distances, advance), advance)


def _leaves(genes: Nodes, count: int) -> Ints:
    """Tabulate the node of each taxon in each gene, or -1."""
    leaves = np.full((len(genes.offsets) - 1, count), -1, np.int32)
    nodes = np.flatnonzero(genes.taxa >= 0)
    owners = np.searchsorted(genes.offsets, nodes, "right") - 1
    leaves[owners, genes.taxa[nodes]] = nodes - genes.offsets[owners]
    return leaves


def _median_distances(
    genes: Nodes, leaves: Ints, together: Ints, scales: Floats, advance: Callable[[int], object]
) -> Floats:
    """Take medians over the scaled genes, a row at a time; infinite where unseen."""
    count = leaves.shape[1]
    medians = np.zeros((count, count))
    scratch = np.full(np.diff(genes.offsets).max() + 1, np.inf)  # the last is for leaf -1
    for taxon in range(count):
        table = np.full((taxon, len(leaves)), np.inf)
        _tabulate(genes, leaves, scales, taxon, scratch, table)
        table.sort()
        others, seen = np.arange(taxon), together[taxon, :taxon]
        low, high = table[others, (seen - 1) // 2], table[others, seen // 2]
        medians[taxon, :taxon] = (low + high) / 2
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
                table[other, gene] = scales[gene] * distances[leaves[gene, other]]


def _scales(genes: Nodes, present: Flags, typical: Floats) -> Floats:
    """Find the factor that gives each gene the typical sum of distances between its taxa."""
    scales: Floats = ((present @ np.where(np.isinf(typical), 0, typical)) * present).sum(
        axis=1
    ) / 2
    ones = by_taxon(len(typical))
    ones[: len(typical)] = 1
    for gene in range(len(present)):
        tree = Shape.within(genes, gene)
        below = sums_below(tree, ones)
        total = tree.lengths @ (below * (below[0] - below))
        scales[gene] = scales[gene] / total if total and scales[gene] else 1
    return scales


def _fill_unseen(distances: Floats, advance: Callable[[int], object]) -> Floats:
    """Estimate the distances of taxa that no tree has together."""
    unseen = np.isinf(distances)
    if not unseen.any():
        return distances
    grain = GRAIN * distances.max(where=~unseen, initial=0)
    nearest = np.argsort(np.rint(distances / (grain or 1)), kind="stable")
    filled = distances.copy()
    for i, j in np.argwhere(np.triu(unseen)):
        # In a tree, any two taxa that were seen with both bound the distance by the
        # four-point condition, and two that are near them tend to meet the bound.
        both = ~(unseen[i] | unseen[j])
        near = np.union1d(*(row[both[row]][:_WITNESSES] for row in nearest[[i, j]]))
        sums = np.add.outer(distances[i, near], distances[j, near])
        between = distances[np.ix_(near, near)]
        bounds = np.maximum(sums, sums.T) - between
        filled[i, j] = filled[j, i] = max(bounds.min(where=between < np.inf, initial=np.inf), 0)
        advance(1)
    if np.isinf(filled).any():  # no taxon was seen with both
        paths = csgraph.shortest_path(csgraph.csgraph_from_dense(filled, null_value=np.inf))
        filled = np.where(np.isinf(filled), np.minimum(paths, paths.T), filled)
    return filled
