"""How fast a gene evolves, beside the reference."""

import numpy as np

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._completion.shape import Shape, sums_below

_HALF = 0.499999  # just under, so that rounding never chooses between two middle values


def gene_rate(gene: Shape, keys: Ints, reference: Shape) -> float:
    """Return the median ratio of the lengths of the edges that both trees have.

    A few very long edges do not move it. Short edges are noisy, and count less.
    """
    (splits, lengths), (others, usual) = _edges(gene, keys), _edges(reference, keys)
    _, here, there = np.intersect1d(splits, others, assume_unique=True, return_indices=True)
    if not len(here):
        return float(lengths.sum() / usual.sum()) if len(usual) else 1.0
    ratios = lengths[here] / usual[there]
    order = np.argsort(ratios)
    weights = np.cumsum(np.sqrt(usual[there[order]]))
    return float(ratios[order[np.searchsorted(weights, _HALF * weights[-1])]])


def leaf_length(tree: Shape, keys: Ints, taxon: int) -> float:
    """Return the length of a taxon's edge, in a tree pruned to the taxa that have keys."""
    below = sums_below(tree, keys)
    return float(tree.lengths[(below == keys[taxon]) | (below == below[0] - keys[taxon])].sum())


def _edges(tree: Shape, keys: Ints) -> tuple[Ints, Floats]:
    """Name and measure the nonzero edges of a tree pruned to the taxa that have keys."""
    below = sums_below(tree, keys)
    splits = np.minimum(below, below[0] - below)
    counted = (splits > 0) & (tree.lengths > 0)
    splits, edges = np.unique(splits[counted], return_inverse=True)
    return splits, np.bincount(edges, tree.lengths[counted]).astype(float)
