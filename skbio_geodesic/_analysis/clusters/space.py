"""Clusters in tree space: their means, and distances that show them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist
from skbio import DistanceMatrix, TreeNode

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._completion.complete import complete
from skbio_geodesic._distances import distance_matrix
from skbio_geodesic._mean.search import find_mean
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._progress import compile_notice, progress_bar
from skbio_geodesic._splits.options import Transform
from skbio_geodesic._splits.packing import pack
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic._trees.adapters import to_skbio

_APART = 2.0  # clusters lie this many times as far apart as two trees usually do
_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Space:
    """The trees, pruned or completed unless the run prunes pair by pair."""

    sample: Sample
    run: Run
    directions: Floats  # by tree: its places between the clusters, which lie about 1 apart
    has_lengths: bool  # as given, since completion fills them in

    def distances(self, trees: Ints) -> DistanceMatrix:
        """Join the geodesic between saturated trees with the directions, as in a product."""
        options = self.run.options
        transform: Transform = "unit" if options.transform == "unit" else "saturate"
        options = replace(options, transform=transform, normalize=None, include_tips=False)
        matrix = distance_matrix(self.sample.take(trees), replace(self.run, options=options))
        values, directions = matrix.data, self.directions[trees]
        if directions.size:
            directions = directions * (_APART * np.linalg.norm(values) / len(trees) or 1)
            for start in range(0, len(trees), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                np.hypot(values[rows], cdist(directions[rows], directions), out=values[rows])
        return matrix

    def means(self, labels: Ints) -> dict[int, TreeNode]:
        """Find each cluster's mean."""
        options, progress, sample = self.run.options, self.run.progress, self.sample
        if self.has_lengths or options.transform != "unit":
            options = replace(options, transform=None)
        means = {}
        with compile_notice(progress), progress_bar(progress, None, "geodesics") as advance:
            if not self.run.shared_by_all:
                sample = complete(sample, options, progress=progress).sample
            packed = pack(sample, options)
            edges = packed.forest.lengths, packed.forest.tip_lengths
            sizes = np.linalg.norm(np.hstack(edges), axis=1)
            for label in np.unique(labels).tolist():
                members = np.flatnonzero(labels == label)
                mean = find_mean(packed.take(members[~_wild(sizes[members])]), advance=advance)
                means[label] = to_skbio(packed.space.tree(mean.splits, mean.tips))
        return means


def _wild(sizes: Floats) -> Flags:
    """Mark the trees so large that they would swamp a mean."""
    low, middle, high = np.percentile(sizes, [25, 50, 75])
    return np.asarray(sizes > max(3 * middle, high * (high / low) ** 3 if low else np.inf))
