"""Grafting one taxon on a tree, where a reference tree has it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._completion.shape import Shape

_MARGIN = 0.1


class Attachment(NamedTuple):
    """Where a taxon joins the reference, once that is pruned to a tree's taxa."""

    pulls: Floats  # by taxon: they sum to 1 on one side of the joint, and -1 on the other
    reach: tuple[float, float]  # from the joint to that edge's end, on each side
    heights: Floats  # from the joint to the taxa that pull, on each side
    length: float  # of the taxon's own edge
    total: float  # of the pruned reference, without that edge


def find_attachment(reference: Shape, present: Flags, root: int | None) -> Attachment:
    """Find where the taxon at the top of `reference` joins the `present` taxa."""
    parents = reference.parent_of
    leaves = present[reference.taxa] & (reference.taxa >= 0)
    counts = reference.below(leaves)
    counted = (counts > 0) & (counts < counts[0])
    if root is not None:  # the tree has no root edge to compare with the reference's
        has_root = reference.below(reference.taxa == root)
        lengths = np.where((counts == 1) & (has_root == 1), 0, reference.lengths)
        reference = replace(reference, lengths=lengths)
        counted &= counts - has_root < counts[0] - 1
    depths = reference.above(reference.lengths)

    def fork(start: int) -> int:
        """Go down from a node to the first fork or leaf of the pruned reference."""
        same = counts[start : reference.ends[start]] == counts[start]
        return start + int(np.flatnonzero(same)[-1])

    joint = fork(0)
    first = joint + 1 + int(np.flatnonzero(counts[joint + 1 :])[0])
    middle = reference.ends[first]
    second = middle + int(np.flatnonzero(counts[middle:])[0])
    is_polytomy = counts[first] + counts[second] < counts[0]
    reach = np.maximum(
        depths[[fork(first), joint if is_polytomy else fork(second)]] - depths[joint], 0
    )

    # A taxon says half as much about the joint for each fork in between.
    forks = reference.above((counts < counts[parents]).astype(float))
    pulls = np.zeros(len(present))
    for sign, side in (1, slice(middle)), (-1, slice(middle, None)):
        apart = forks[side][leaves[side]]
        weights = 0.5 ** (apart - apart.min())
        pulls[reference.taxa[side][leaves[side]]] = sign * weights / weights.sum()
    return Attachment(
        pulls,
        (reach[0], reach[1]),
        _heights(reference, joint, pulls),
        max(depths[joint], 0),
        reference.lengths[counted].sum(),
    )


def _heights(tree: Shape, node: int, pulls: Floats) -> Floats:
    """Return the weighted mean distance from a node to the taxa that pull each way."""
    on_leaves = np.where(tree.taxa >= 0, pulls[tree.taxa], 0)
    leads_up = (np.arange(len(tree.ends)) <= node) & (tree.ends > node)
    shares = (tree.below(np.maximum(sign * on_leaves, 0)) for sign in (1, -1))
    beyond = np.array([np.where(leads_up, 1 - share, share) for share in shares])
    heights: Floats = np.maximum((beyond * tree.lengths).sum(axis=1), 0)
    return heights


def graft(tree: Shape, taxon: int, attachment: Attachment, root: int | None) -> None:
    """Graft a taxon on the edge that best parts the two sides of its attachment."""
    leaves = tree.taxa >= 0
    pulls = tree.below(np.where(leaves, attachment.pulls[tree.taxa], 0))
    best = int(np.argmax(np.abs(pulls)))
    rate = tree.lengths.sum() / attachment.total if attachment.total else 1.0
    near, far = rate * np.array(attachment.reach)[:: 1 if pulls[best] > 0 else -1]

    # One edge may be written in pieces: up from one end, and down to the other.
    counts = tree.below(leaves)
    nested = (np.arange(len(counts)) < tree.ends[best]) & (tree.ends > best)
    up = np.flatnonzero(nested & (counts == counts[best]))[::-1]
    down = np.flatnonzero(~nested & (counts == counts[0] - counts[best]))
    if root is not None and root in tree.taxa[[up[0], *down[-1:]]]:
        # An outgroup: the tree gets a new root, and a stem that it did not have.
        node, lower = (down[-1], far) if tree.taxa[up[0]] == root else (up[0], near)
        tree.lengths[node] = lower
    else:
        node, lower = _place(tree.lengths, up, down, near, far)
    leaf = tree.graft(node, lower, taxon)
    heights = _heights(tree, node, attachment.pulls)
    tree.lengths[leaf] = _leaf_length(attachment, heights, rate)


def _place(lengths: Floats, up: Ints, down: Ints, near: float, far: float) -> tuple[int, float]:
    """Choose a point on an edge, given its expected distances from the two ends.

    The variance of a length grows as its square, so the longer part takes most of the
    edge's surplus or shortfall; but neither part may all but vanish for it.
    """
    pieces = np.concatenate([up, down])
    along = np.cumsum(lengths[pieces])
    whole, share = along[-1], near / (near + far) if near + far else 0.5
    position = near + (whole - near - far) * share**2 / (share**2 + (1 - share) ** 2)
    position = np.clip(position, _MARGIN * share * whole, (1 - _MARGIN * (1 - share)) * whole)
    piece = min(int(np.searchsorted(along, position)), len(pieces) - 1)
    left = float(np.clip(along[piece] - position, 0, lengths[pieces[piece]]))
    return pieces[piece], lengths[pieces[piece]] - left if piece < len(up) else left


def _leaf_length(attachment: Attachment, heights: Floats, rate: float) -> float:
    """Scale the reference's edge by the gene's rate around it, the nearer side most."""
    length = attachment.length
    if length == 0:
        return 0.0
    # Very short neighbours say little, so they are blended with the overall rate.
    rates = (heights + _MARGIN * length * rate) / (attachment.heights + _MARGIN * length)
    return length * float(np.average(rates, weights=length / (attachment.heights + length)))
