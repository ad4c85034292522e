"""Removing tips from a tree as it was written."""

from collections.abc import Sequence

from skbio_geodesic._trees.annotations import supports_of
from skbio_geodesic._trees.flat import FlatTree


def pruned(tree: FlatTree, kept: Sequence[bool]) -> FlatTree:
    """Keep two or more of a tree's tips, with their names, lengths, root and supports.

    Edges that become one are summed. They keep their greatest support, as a replicate
    that has any of their splits has the joined one too.
    """
    supports = supports_of(tree)
    stays = dict(zip(tree.tip_nodes(), kept, strict=True))
    branches = [int(stays.get(node, 0)) for node in range(len(tree.parents))]
    for node in range(len(branches) - 1, 0, -1):
        branches[tree.parents[node]] += branches[node] > 0
    kept_supports: dict[int, float] = {}
    names = [name for name, is_kept in zip(tree.tips, kept, strict=True) if is_kept]
    result = FlatTree([], [], names, {}, kept_supports)
    # By node: the new node above it, and the nodes whose edges lead down from there.
    paths: dict[int, tuple[int, list[int]]] = {-1: (-1, [])}
    for node in (node for node, count in enumerate(branches) if count):
        parent, pieces = paths[tree.parents[node]]
        pieces = [node, *pieces]
        if branches[node] == 1 and node not in stays:
            paths[node] = parent, pieces
            continue
        paths[node] = (number := len(result.parents)), []
        is_new_root = parent < 0 < node
        lengths = [tree.lengths[piece] for piece in ([0] if is_new_root else pieces)]
        known = [length for length in lengths if length is not None]
        result.parents.append(parent)
        result.lengths.append(sum(known) if known else None)
        if node in stays or (is_new_root and node in supports):
            continue
        # A label that is no support names the clade, so it stays on its own node.
        is_named = is_new_root or (node in tree.labels and node not in supports)
        source = node if is_named else max(pieces, key=lambda piece: supports.get(piece, -1))
        if source in tree.labels:
            result.labels[number] = tree.labels[source]
        if source in tree.supports:
            kept_supports[number] = tree.supports[source]
    return result
