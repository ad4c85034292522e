"""Matching a taxon's place in the reference to an edge of a gene.

The reference is seen from that taxon. Pruned to the gene's taxa, its first fork is the
*joint*, which parts them into a near and a far side. Each taxon *pulls* the graft towards its
own side, the harder the fewer forks lie between it and the joint.
"""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Floats, Ints, routine
from skbio_geodesic._completion.shape import FORK, NEW_FORK, Shape, measure_from, subtree_end

# Pulls are integers, so that their sums do not depend on how a tree is written.
_WHOLE_PULL = 2**60  # of one side
_MOST = 0.6  # of some taxa's pull: more than the half that one branch of a fork has


class Edge(NamedTuple):
    """An edge, written as pieces that rise from one end and perhaps others from the other."""

    near_end: int  # the lowest node of the first kind, or 0 if there is none
    far_end: int
    near_pieces: float  # their length
    whole: float
    tip_side: int  # 1 if the near end is a tip, -1 if the far end is, or 0


@routine
def share_pulls(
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
def best_edge(gene: Shape, below: Ints) -> Edge:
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
def weigh_near_side(gene: Shape, edge: Edge, pulls: Ints, weights: Ints) -> None:
    """Weigh the taxa on an edge's near side by their pull either way, and no others."""
    start = edge.near_end if edge.near_end else edge.far_end
    end = subtree_end(gene.parents, start)
    for taxon in range(len(weights)):
        weights[taxon] = 0
    for node in range(len(gene.taxa)):
        if (start <= node < end) == (edge.near_end > 0):
            weights[gene.taxa[node]] = abs(pulls[gene.taxa[node]])


@routine
def reach(reference: Shape, shares: Floats, near_below: Ints) -> tuple[float, float]:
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
def heights(
    tree: Shape, start: int | np.intp, pulls: Ints, distances: Floats
) -> tuple[float, float]:
    """Return the mean distance from a node to the taxa that pull each way."""
    measure_from(tree, start, distances)
    near = far = 0.0
    for node in range(len(tree.taxa)):
        pull = pulls[tree.taxa[node]] / _WHOLE_PULL
        near += max(pull, 0.0) * distances[node]
        far -= min(pull, 0.0) * distances[node]
    return near, far
