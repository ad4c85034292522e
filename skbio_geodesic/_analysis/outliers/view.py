"""What the tips of a gene tree look like from each of its edges."""

from functools import cached_property

import numpy as np

from skbio_geodesic._analysis.outliers.gene import Gene
from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.transform import STEEPNESS


class View:
    """Tables of one gene, by edge and tip. Edge ``e`` is above node ``e + 1``.

    An edge has two *sides*: ``e`` is that below it, and ``e + edge_count`` that above.
    """

    def __init__(self, gene: Gene, options: TreeOptions) -> None:
        self.gene = gene
        self.tips = np.flatnonzero(gene.taxa >= 0)
        self.taxa = gene.taxa[self.tips]
        self.edge_count = len(gene.parents) - 1
        nodes = np.arange(len(gene.parents), dtype=np.int32)
        self.is_inner = (gene.taxa < 0) & (nodes > 0)
        lengths = np.sign(gene.lengths) if options.transform == "unit" else gene.lengths
        self.lengths: Floats = lengths * (self.is_inner | options.include_tips)
        # By side: the edge's end on that side, and its other end.
        self.heads = np.concatenate([nodes[1:], gene.parents[1:]])
        self.joints = np.concatenate([gene.parents[1:], nodes[1:]])
        self.degrees = np.bincount(self.heads)
        # Two nodes meet at the earliest parent of the nodes from one to the other.
        parents = np.where(
            nodes[:, None] < nodes, gene.parents.astype(np.int32), nodes[:, None]
        )
        meetings = np.minimum.accumulate(parents, axis=1)
        self._ends = (meetings == nodes[:, None]).sum(axis=1)  # of each node's subtree
        self._meetings = np.minimum(meetings[:, self.tips], meetings[self.tips].T)

    def _from_top(self, values: Floats) -> Floats:
        """Sum a value of the nodes over each path from the top."""
        return np.cumsum(values - np.bincount(self._ends, values)[:-1])

    def _paths(self, lengths: Floats) -> Floats:
        """Return the distances between the tips, given each node's edge."""
        depths = self._from_top(lengths)
        sums = np.add.outer(depths[self.tips], depths[self.tips])
        paths: Floats = np.maximum(sums - 2 * depths[self._meetings[self.tips]], 0)
        return paths

    @cached_property
    def paths(self) -> Floats:
        """The distances between the tips."""
        return self._paths(self.lengths)

    def steps(self) -> Floats:
        """Count the internal edges between the tips, each as ``"saturate"`` weighs it."""
        inner = self.lengths * self.is_inner
        mean = inner.sum() / max(len(self.tips) - 3, 1)
        return self._paths(-np.expm1(-STEEPNESS * inner / (mean or 1)))

    def opposite(self, sides: Ints | int) -> Ints:
        """Return the other sides of the same edges."""
        return np.asarray((sides + self.edge_count) % (2 * self.edge_count))

    @cached_property
    def members(self) -> Flags:
        """By side: its tips."""
        below = self._meetings[1:] == np.arange(1, self.edge_count + 1)[:, None]
        return np.concatenate([below, ~below])

    @cached_property
    def sizes(self) -> Ints:
        """By side: the number of its tips."""
        sizes: Ints = self.members.sum(axis=1)
        return sizes

    @cached_property
    def walks(self) -> Floats:
        """By side: the chance of each tip, for a walk into it that forks at random.

        So a side is known by its nearest tips, and a far error hardly touches it.
        """
        choices = np.log(np.maximum(self.degrees - 1, 1))
        sums = self._from_top(choices)
        walks = np.empty(self.members.shape)
        down, up = np.split(walks, 2)
        np.exp(
            (2 * sums - choices)[self._meetings[1:]] - sums[1:, None] - sums[self.tips], down
        )
        np.multiply(down, np.exp(choices[1:, None]), up)  # that walk starts above the node
        walks *= self.members
        return walks

    @cached_property
    def small_sides(self) -> Ints:
        """The sides that could be an error: a tip, or a clade of two or three."""
        most = min(3, max(1, (len(self.tips) - 1) // 3))
        return np.flatnonzero(self.sizes <= most)

    def mean_of_other_tips(self, values: Floats) -> Floats:
        """By small side: the mean of such a value over the single tips outside it."""
        members, sizes = self.members[self.small_sides], self.sizes[self.small_sides]
        by_tip = values[sizes == 1]  # the tips' own sides are in their order
        means: Floats = (by_tip.sum() - members @ by_tip) / (len(by_tip) - sizes)
        return means
