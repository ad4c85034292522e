"""A tree that leaves can be grafted on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._trees.flat import preorder

NEW = -1  # the origin of a node that grafting made


@dataclass
class Shape:
    """An unrooted tree in preorder. A root that matters is a leaf like any other."""

    ends: Ints  # by node: where its subtree ends
    lengths: Floats
    taxa: Ints  # -1 at internal nodes
    origins: Ints  # by node: its number when the shape was made, or NEW

    @classmethod
    def of(cls, parents: list[int], lengths: Floats, taxa: Ints) -> Self:
        """Make a shape from each node's parent."""
        ends = list(range(1, len(parents) + 1))
        for node in range(len(parents) - 1, 0, -1):
            ends[parents[node]] = max(ends[parents[node]], ends[node])
        return cls(np.array(ends), lengths, taxa, np.arange(len(parents)))

    def parents(self) -> list[int]:
        """Return each node's parent."""
        parents, ancestors, ends = [], [-1], [*self.ends.tolist(), len(self.ends)]
        for node in range(len(self.ends)):
            while ends[ancestors[-1]] <= node:
                ancestors.pop()
            parents.append(ancestors[-1])
            ancestors.append(node)
        return parents

    @cached_property
    def parent_of(self) -> Ints:
        """Each node's parent, for a shape that is not grafted on."""
        return np.array(self.parents())

    def below(self, values: Floats | Flags) -> Floats:
        """Sum a value of the nodes over each subtree."""
        running = np.concatenate([[0], np.cumsum(values)])
        sums: Floats = running[self.ends] - running[:-1]
        return sums

    def above(self, values: Floats) -> Floats:
        """Sum a value of the nodes over each path from the top."""
        return np.cumsum(values - np.bincount(self.ends, values)[:-1])

    def seen_from(self, taxon: int) -> "Shape":
        """Return the same tree with a taxon's leaf at the top."""
        parents, lengths = self.parents(), self.lengths.copy()
        node = top = int(np.flatnonzero(self.taxa == taxon)[0])
        towards, length = -1, 0.0
        while node >= 0:
            parents[node], towards, node = towards, node, parents[node]
            lengths[towards], length = length, lengths[towards]
        children: list[list[int]] = [[] for _ in parents]
        for node, parent in enumerate(parents):
            if parent >= 0:
                children[parent].append(node)
        nodes, parents = preorder(children, top)
        return Shape.of(parents, lengths[nodes], self.taxa[nodes])

    def graft(self, node: int, lower: float, taxon: int) -> int:
        """Hang a leaf of length 0 `lower` above a node, and return that leaf.

        The new fork takes the node's number.
        """
        end, upper = self.ends[node], self.lengths[node] - lower
        self.lengths[node] -= upper  # so that the two pieces add up exactly
        numbers = np.arange(len(self.ends))
        inside = (node <= numbers) & (numbers < end)
        self.ends += np.where(inside, 1, 2 * (self.ends > node))
        self.ends = np.insert(self.ends, [node, end], end + 2)
        self.lengths = np.insert(self.lengths, [node, end], [upper, 0])
        self.taxa = np.insert(self.taxa, [node, end], [-1, taxon])
        self.origins = np.insert(self.origins, [node, end], NEW)
        return int(end) + 1
