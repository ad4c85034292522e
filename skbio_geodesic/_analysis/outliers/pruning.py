"""Removing tips from a tree as it was written."""

import re
from collections.abc import Sequence

from skbio_geodesic._trees.flat import FlatTree

_NUMBER = r"\d*\.?\d+(?:[eE][-+]?\d+)?"
_SUPPORT = re.compile(rf"(?:{_NUMBER}/)*({_NUMBER})")


def pruned(tree: FlatTree, kept: Sequence[bool]) -> FlatTree:
    """Keep some of a tree's tips, with their names, lengths, root and support values.

    Edges that become one are summed. They keep their greatest support, as a replicate
    that has any of their splits has the joined one too.
    """
    labels = {node: f"{value:.15g}" for node, value in tree.supports.items()} | tree.labels
    tips = dict(zip(tree.tip_nodes(), kept, strict=True))
    branches = [2 * tips.get(node, 0) for node in range(len(tree.parents))]
    for node in range(len(branches) - 1, 0, -1):
        branches[tree.parents[node]] += branches[node] > 0
    names = [name for name, stays in zip(tree.tips, kept, strict=True) if stays]
    result = FlatTree([], [], names, {})
    # By node: the new node from which its children hang, and the edge down to them so far.
    above: dict[int, tuple[int, float | None, str | None]] = {-1: (-1, None, None)}
    for node, count in enumerate(branches):
        if count == 0:
            continue
        parent, length, label = above[tree.parents[node]]
        if parent >= 0 or node == 0:
            length = _sum(length, tree.lengths[node])
            label = _better(label, labels.get(node))
        elif not _SUPPORT.fullmatch(labels.get(node, "0")):  # a new root has no edge
            label = labels[node]
        if count == 1:
            above[node] = parent, length, label
            continue
        above[node] = len(result.parents), None, None
        if label is not None and node not in tips:
            result.labels[len(result.parents)] = label
        result.parents.append(parent)
        result.lengths.append(length)
    return result


def _sum(first: float | None, second: float | None) -> float | None:
    return first if second is None else second if first is None else first + second


def _better(upper: str | None, lower: str | None) -> str | None:
    """Choose the greater of two support values, and otherwise the lower node's label."""
    first, second = (_SUPPORT.fullmatch(label or "") for label in (upper, lower))
    if first and (lower is None or (second and float(first[1]) > float(second[1]))):
        return upper
    return lower
