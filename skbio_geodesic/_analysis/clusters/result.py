"""The answer of `cluster_trees`."""

import html
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from skbio import DistanceMatrix, TreeNode

from skbio_geodesic._analysis.clusters.space import Space
from skbio_geodesic._compile import Ints
from skbio_geodesic._messages import Message, counted

_DIFFERENCES_TOLD = 3


@dataclass(frozen=True, eq=False, repr=False)
class TreeClusters:
    """The answer of `cluster_trees`. It prints as a summary.

    Attributes
    ----------
    labels : pandas.Series
        Each tree's cluster, by id: from 1, the largest first.
    confidence : pandas.Series
        By id, from 0 to 1: how firmly the tree belongs to its cluster, not another. It is
        low for a tree that lacks the taxa which tell them apart.
    differences : pandas.DataFrame
        What sets each cluster apart from the largest, the clearest first, and last what
        the largest has in its place. A row has the ``cluster``; its ``kind``, "moved" or
        "rate"; the ``taxa`` of the split, or those whose rate differs; those of them that
        ``moved``; a ``description``; and for each cluster the split's ``frequency_1``, ...
        among the trees that have its taxa, and its median ``length_1``, ...
    """

    labels: "pd.Series[int]"
    confidence: "pd.Series[float]"
    differences: pd.DataFrame
    _headline: str
    _space: Space

    @cached_property
    def means(self) -> dict[int, TreeNode]:
        """The Fréchet mean of each cluster, by label, in the input's own lengths.

        Trees of a wildly different size from the rest of their cluster are left out.
        """
        return self._space.means(self.labels.to_numpy())

    @cached_property
    def distances(self) -> DistanceMatrix:
        """The distances in which the clusters show, ready for PCoA.

        They join the geodesic between saturated trees with the directions that part the
        clusters. So they draw the clusters, and are no evidence for them.
        """
        return self._distances_among(np.arange(len(self.labels)))

    def _distances_among(self, trees: Ints) -> DistanceMatrix:
        return self._space.distances(trees)

    def _summary(self) -> Message:
        """Say it all, in a form that each front end can spell."""
        lines = []
        sizes = self.labels.value_counts().sort_index()
        for label, size in sizes.items() if len(sizes) > 1 else ():
            told = self.differences[self.differences["cluster"] == label]["description"]
            text = "; ".join(told[:_DIFFERENCES_TOLD])
            text = text or ("the usual trees" if label == 1 else "no few taxa set it apart")
            lines.append(f"\nCluster {label}, {counted(size, 'tree')}: {text}.")
        return Message(self._headline, *lines)

    def __repr__(self) -> str:
        return str(self._summary())

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(line)}</p>" for line in repr(self).splitlines())
