"""The one form in which trees pass between readers, host libraries and the geometry."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from skbio_geodesic._messages import Message, message_of


class FlatTree(NamedTuple):
    """A tree as written, unchecked, with its nodes numbered in preorder.

    The root is node 0, and node ``i`` is a tip unless ``parents[i + 1] == i``.
    """

    parents: list[int]  # of each node; -1 for the root
    lengths: list[float | None]  # of the edge above each node
    tips: list[str | None]  # the tips' names, left to right
    labels: dict[int, str]  # of the internal nodes that have one
    supports: Mapping[int, float] = {}  # of the edge above a node; overrides its label

    def tip_nodes(self) -> list[int]:
        """Return the node of each tip, left to right."""
        following = [*self.parents[1:], -1]
        return [node for node, parent in enumerate(following) if parent != node]

    def names(self) -> list[str | None]:
        """Return the name or label of every node."""
        named = {**self.labels, **dict(zip(self.tip_nodes(), self.tips, strict=True))}
        return [named.get(node) for node in range(len(self.parents))]


def preorder(children: Sequence[Sequence[int]], root: int) -> tuple[list[int], list[int]]:
    """Return the nodes below `root` in preorder, and each one's parent in that order."""
    nodes: list[int] = []
    parents: list[int] = []
    pending = [(root, -1)]
    while pending:
        node, parent = pending.pop()
        pending += [(child, len(nodes)) for child in reversed(children[node])]
        nodes.append(node)
        parents.append(parent)
    return nodes, parents


class UnusableTreeError(Exception):
    """What a tree has that it must not, raised where the tree's name is not known."""

    def about(self, tree: str) -> Message:
        """Put it in a sentence."""
        return Message(f"The {tree} has ", message_of(self), ".")


class HoldsFlatTree(ABC):
    """A base for this package's own tree classes, so that they are valid input."""

    rooted: bool

    @property
    @abstractmethod
    def _tree(self) -> FlatTree: ...
