"""Grafting one taxon on gene trees, where a reference tree has it."""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Floats, Ints, kernel, routine
from skbio_geodesic._completion.pulls import (
    Edge,
    best_edge,
    heights,
    reach,
    share_pulls,
    weigh_near_side,
)
from skbio_geodesic._completion.shape import (
    NEW_FORK,
    Shape,
    by_taxon,
    shape_in,
    subtree_end,
    sum_below,
)
from skbio_geodesic._splits.sample import Nodes

_MARGIN = 0.1  # the least that a part of an edge keeps, of its proportional share
_BLEND = 0.1  # of a graft's edge: neighbours shorter than this say little about its rate
_STRETCH = 2.0  # the most that a graft's edges follow a long edge, beyond the gene's rate
_TIP_BIAS = 1.5  # a tip is likelier than an internal edge to be too long
_TIE = 1.000001  # settles a choice between equal lengths, which rounding must not


class Scratch(NamedTuple):
    """The arrays that a graft works in."""

    pulls: Ints  # by taxon: positive on the near side, and negative on the far
    weights: Ints  # by taxon: how hard it pulls, if it is on the chosen edge's near side
    shares: Floats  # by node of the reference: the pull of the taxa below it
    branches: Ints  # by node of the reference: its children that lead to the gene's taxa
    near_below: Ints  # by node of the reference: the weight of the taxa below it
    below: Ints  # by node
    distances: Floats  # by node


def scratch_for(taxa: int, nodes: int) -> Scratch:
    """Make room for trees of up to so many taxa and nodes."""
    branches, near_below, below = np.zeros((3, nodes), np.int64)
    shares, distances = np.zeros((2, nodes))
    return Scratch(
        by_taxon(taxa), by_taxon(taxa), shares, branches, near_below, below, distances
    )


@kernel
def graft_on_each(
    genes: Nodes, lacking: Ints, keys: Ints, rates: Floats, reference: Shape, scratch: Scratch
) -> None:
    """Graft the taxon at the top of `reference` on some genes that end in spare nodes.

    Each gene has a row of `keys`, which is 0 for the taxa that it lacks.
    """
    pulls, weights, shares, branches, near_below, below, distances = scratch
    for number in lacking:
        gene, rate = shape_in(genes, number), rates[number]
        sum_below(reference, keys[number], below)
        joint = share_pulls(reference, keys[number], below, branches, shares, pulls)
        usual = heights(reference, joint, pulls, distances)
        stem = distances[0]

        sum_below(gene, pulls, below)
        edge = best_edge(gene, below)
        weigh_near_side(gene, edge, pulls, weights)
        sum_below(reference, weights, near_below)
        near, far = reach(reference, shares, near_below)
        position = _divide(edge, rate * near, rate * far)

        leaf = _insert(gene, edge, position, below)
        gene.taxa[leaf] = reference.taxa[0]
        found = heights(gene, np.intp(gene.parents[leaf]), pulls, distances)
        gene.lengths[leaf] = _leaf_length(stem, rate, usual, found)


@routine
def _divide(edge: Edge, near: float, far: float) -> float:
    """Choose a distance from an edge's near end, given the reach expected on each side.

    The variance of a length grows as its square, so the longer part takes most of the
    edge's surplus or shortfall. It takes all of a large surplus, as one long edge is far
    likelier than two.
    """
    whole, share = edge.whole, near / (near + far) if near + far else 0.5
    rest = 1 - share
    position = near + (whole - near - far) * share * share / (share * share + rest * rest)
    position = min(max(position, _MARGIN * share * whole), (1 - _MARGIN * rest) * whole)
    if _TIP_BIAS**edge.tip_side * _TIE * share > rest:
        return max(position, whole - _STRETCH * far)
    return min(position, _STRETCH * near)


@routine
def _insert(gene: Shape, edge: Edge, position: float, below: Ints) -> int:
    """Hang a new leaf at a distance from an edge's near end, in preorder, and return it."""
    parents, lengths, taxa = gene
    node, height = edge.near_end, position
    if edge.near_end == 0 or (edge.far_end > 0 and position > edge.near_pieces):
        node, height = edge.far_end, edge.whole - position
    while height > lengths[node] and parents[node] > 0 and below[parents[node]] == below[node]:
        node, height = parents[node], height - lengths[node]
    end = subtree_end(parents, node)
    for old in range(len(parents) - 3, node - 1, -1):
        new, parent = old + 1 + (old >= end), parents[old]
        parents[new] = parent + (parent >= node) + (parent >= end)
        lengths[new], taxa[new] = lengths[old], taxa[old]
    lengths[node], taxa[node] = max(lengths[node] - height, 0.0), NEW_FORK
    lengths[node + 1] -= lengths[node]  # so that the two pieces add up exactly
    parents[node + 1] = parents[end + 1] = node
    return end + 1


@routine
def _leaf_length(
    stem: float, rate: float, usual: tuple[float, float], found: tuple[float, float]
) -> float:
    """Scale the reference's edge by the gene's rate around it, the closer side most."""
    if stem == 0:
        return 0.0
    total = weights = 0.0
    for side in range(2):
        local = (found[side] + _BLEND * stem * rate) / (usual[side] + _BLEND * stem)
        weight = stem / (usual[side] + stem)
        total, weights = total + weight * min(local, _STRETCH * rate), weights + weight
    return stem * total / weights
