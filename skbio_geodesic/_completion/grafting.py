"""Grafting one taxon on a gene tree, where a reference tree has it.

The reference is seen from that taxon. Pruned to the gene's taxa, its first fork is the
*joint*, which parts them into a near and a far side. Each taxon *pulls* the graft towards its
own side, the harder the fewer forks lie between it and the joint.
"""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Floats, Ints, kernel, routine
from skbio_geodesic._completion.shape import (
    FORK,
    NEW_FORK,
    Shape,
    by_taxon,
    measure_from,
    shape_in,
    sum_below,
)
from skbio_geodesic._splits.sample import Nodes

# Pulls are integers, so that their sums do not depend on how a tree is written.
_WHOLE_PULL = 2**60  # of one side
_MOST = 0.6  # of some taxa's pull: more than the half that one branch of a fork has
_MARGIN = 0.1
_STRETCH = 2.0  # the most that a graft's edges follow a long edge, beyond the gene's rate
_TIP_BIAS = 1.5  # a tip is likelier than an internal edge to be too long
_TIE = 1.000001  # settles a choice between equal lengths, which rounding must not


class Scratch(NamedTuple):
    """The arrays that a graft works in."""

    pulls: Ints  # by taxon: positive on the near side, and negative on the far
    weights: Ints  # by taxon
    shares: Floats  # by node of the reference: the pull of the taxa below it
    branches: Ints  # by node of the reference: its children that lead to the gene's taxa
    below: Ints  # by node
    distances: Floats  # by node


class Edge(NamedTuple):
    """An edge, written as pieces that rise from one end and perhaps others from the other."""

    near_end: int  # the lowest node of the first kind, or 0 if there is none
    far_end: int
    near_pieces: float  # their length
    whole: float
    tip_side: int  # 1 if the near end is a tip, -1 if the far end is, or 0


def scratch_for(taxa: int, nodes: int) -> Scratch:
    """Make room for trees of up to so many taxa and nodes."""
    branches, below = np.zeros((2, nodes), np.int64)
    shares, distances = np.zeros((2, nodes))
    return Scratch(by_taxon(taxa), by_taxon(taxa), shares, branches, below, distances)


@kernel
def graft_on_each(
    genes: Nodes, lacking: Ints, keys: Ints, rates: Floats, reference: Shape, scratch: Scratch
) -> None:
    """Graft the taxon at the top of `reference` on some genes that end in spare nodes.

    Each gene has a row of `keys`, which is 0 for the taxa that it lacks.
    """
    pulls, weights, shares, branches, below, distances = scratch
    for number in lacking:
        gene, rate = shape_in(genes, number), rates[number]
        sum_below(reference, keys[number], below)
        joint = _share_pulls(reference, keys[number], below, branches, shares, pulls)
        usual = _heights(reference, joint, pulls, distances)
        stem = distances[0]

        sum_below(gene, pulls, below)
        edge = _best_edge(gene, below)
        _weigh_near_side(gene, edge, pulls, weights)
        sum_below(reference, weights, branches)
        near, far = _reach(reference, shares, branches)
        position = _divide(edge, rate * near, rate * far)

        leaf = _insert(gene, edge, position, below)
        gene.taxa[leaf] = reference.taxa[0]
        found = _heights(gene, np.intp(gene.parents[leaf]), pulls, distances)
        gene.lengths[leaf] = _leaf_length(stem, rate, usual, found)


@routine
def _share_pulls(
    reference: Shape, keys: Ints, below: Ints, branches: Ints, shares: Floats, pulls: Ints
) -> int:
    """Share out each side's pull, evenly at each fork, and return the joint.

    Adding the keys settles ties, as no two edges then part the pulls equally well.
    """
    parents, _, taxa = reference
    joint = near = branches[0] = 0
    for node in range(1, len(parents)):
        branches[node] = 0
        branches[parents[node]] += below[node] > 0
        if below[node] == below[0]:
            joint, near = node, 0
        elif parents[node] == joint and (near == 0 or below[node] > below[near]):
            near = node
    shares[0] = pulls[taxa[0]] = 0
    for node in range(1, len(parents)):
        parent = parents[node]
        share = shares[parent] / max(branches[parent], 1)
        if parent == joint:
            share = _WHOLE_PULL / (1 if node == near else 1 - branches[joint])
        shares[node] = share * (below[node] > 0)
        pulls[taxa[node]] = int(shares[node]) + keys[taxa[node]]
    pulls[FORK] = pulls[NEW_FORK] = 0
    return joint


@routine
def _best_edge(gene: Shape, below: Ints) -> Edge:
    """Find the edge that best parts the pulls, given their sums `below` each node."""
    best = near_end = far_end = 0
    near_pieces = whole = 0.0
    for node in range(1, len(gene.parents)):
        parting = 2 * below[node] - below[0]
        if abs(parting) > best:
            best, near_end, far_end, near_pieces, whole = abs(parting), 0, 0, 0.0, 0.0
        if parting == best:
            near_end, near_pieces = node, near_pieces + gene.lengths[node]
        elif parting == -best:
            far_end = node
        else:
            continue
        whole += gene.lengths[node]
    near_tip = near_end > 0 and gene.taxa[near_end] >= 0
    far_tip = far_end > 0 and gene.taxa[far_end] >= 0
    return Edge(near_end, far_end, near_pieces, whole, int(near_tip) - int(far_tip))


@routine
def _after(parents: Ints, node: int) -> int:
    """Return the first node after a subtree of a gene."""
    end = node + 1
    while parents[end] >= node:
        end += 1
    return end


@routine
def _weigh_near_side(gene: Shape, edge: Edge, pulls: Ints, weights: Ints) -> None:
    """Weigh the taxa on an edge's near side by their pull either way, and no others."""
    start = edge.near_end if edge.near_end else edge.far_end
    end = _after(gene.parents, start)
    for taxon in range(len(weights)):
        weights[taxon] = 0
    for node in range(len(gene.taxa)):
        if (start <= node < end) == (edge.near_end > 0):
            weights[gene.taxa[node]] = abs(pulls[gene.taxa[node]])


@routine
def _reach(reference: Shape, shares: Floats, near_below: Ints) -> tuple[float, float]:
    """Measure the reference from the joint to where each side of the gene's edge branches.

    If the gene agrees, these are the two parts of the joint's edge. If not, the side
    that lies around the joint has a short reach, which keeps the graft at its end.
    """
    near = far = 0.0
    near_total, far_total = near_below[0], 2 * _WHOLE_PULL - near_below[0]
    for node in range(1, len(reference.lengths)):
        if near_below[node] > _MOST * near_total and shares[node] != 0:
            near += reference.lengths[node]
        if abs(shares[node]) - near_below[node] > _MOST * far_total:
            far += reference.lengths[node]
    return near, far


@routine
def _divide(edge: Edge, near: float, far: float) -> float:
    """Choose a distance from an edge's near end, given the reach expected on each side.

    The variance of a length grows as its square, so the longer part takes most of the
    edge's surplus or shortfall, and all of a large surplus; but it may not all but vanish.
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
    end = _after(parents, node)
    for old in range(len(parents) - 3, node - 1, -1):
        new, parent = old + 1 + (old >= end), parents[old]
        parents[new] = parent + (parent >= node) + (parent >= end)
        lengths[new], taxa[new] = lengths[old], taxa[old]
    lengths[node], taxa[node] = max(lengths[node] - height, 0.0), NEW_FORK
    lengths[node + 1] -= lengths[node]  # so that the two pieces add up exactly
    parents[node + 1] = parents[end + 1] = node
    return end + 1


@routine
def _heights(tree: Shape, start: int, pulls: Ints, distances: Floats) -> tuple[float, float]:
    """Return the mean distance from a node to the taxa that pull each way."""
    measure_from(tree, start, distances)
    near = far = 0.0
    for node in range(len(tree.taxa)):
        pull = pulls[tree.taxa[node]] / _WHOLE_PULL
        near += max(pull, 0.0) * distances[node]
        far -= min(pull, 0.0) * distances[node]
    return near, far


@routine
def _leaf_length(
    stem: float, rate: float, usual: tuple[float, float], found: tuple[float, float]
) -> float:
    """Scale the reference's edge by the gene's rate around it, the closer side most."""
    if stem == 0:
        return 0.0
    total = weights = 0.0
    for side in range(2):
        # Very short neighbours say little, so they are blended with the overall rate.
        local = (found[side] + _MARGIN * stem * rate) / (usual[side] + _MARGIN * stem)
        weight = stem / (usual[side] + stem)
        total, weights = total + weight * min(local, _STRETCH * rate), weights + weight
    return stem * total / weights
