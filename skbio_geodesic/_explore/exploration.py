"""Ordination, clusters, their means, and extreme trees."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from skbio import DistanceMatrix, TreeNode

from skbio_geodesic._analysis.clusters.ward import MOST_CLUSTERS, Clusters, find_clusters
from skbio_geodesic._analysis.extremes import find_extremes
from skbio_geodesic._analysis.loading import Loaded
from skbio_geodesic._analysis.ordination import Ordination, ordinate
from skbio_geodesic._completion.complete import complete
from skbio_geodesic._distances import distance_matrix
from skbio_geodesic._mean.search import find_mean
from skbio_geodesic._messages import Message, Option, some
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._sources import distinct_stems
from skbio_geodesic._splits.packing import pack
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic._trees.adapters import to_skbio

AXES = 3


@dataclass(frozen=True)
class Exploration:
    """What was found."""

    distances: DistanceMatrix
    ordination: Ordination
    clusters: Clusters
    means: list[TreeNode]
    files: list[str] | None
    remarks: list[str]  # the first is the verdict on clusters


def explore_loaded(loaded: Loaded, run: Run, k: int | None, keep_extremes: bool) -> Exploration:
    """Run every analysis."""
    sample = loaded.sample
    if len(sample) < max(3, k or 0):
        cause = f"There are {len(sample)} trees; give at least 3, and no fewer than "
        raise ValueError(Message(cause, Option("k"), "."))
    dm = distance_matrix(sample, run)
    extreme = find_extremes(dm.data)
    extreme &= not keep_extremes and (~extreme).sum() >= (k or 0)
    ordination = ordinate(dm.data, extreme, AXES)
    clusters = find_clusters(dm.data, extreme, k)
    pairwise = loaded.missing_taxa == "pairwise"
    packed = pack(complete(sample, run.options).sample if pairwise else sample, run.options)
    means = []
    for label in np.unique(clusters.labels):
        mean = find_mean(packed.take(np.flatnonzero((clusters.labels == label) & ~extreme)))
        means.append(to_skbio(packed.space.tree(mean.splits, mean.tips)))
    remarks = [_verdict(clusters, k), *_remarks(loaded, dm, ordination)]
    return Exploration(dm, ordination, clusters, means, _files(sample), remarks)


def _files(sample: Sample) -> list[str] | None:
    """Name each tree's file, if several files hold several trees."""
    counts = Counter(str(origin.file) for origin in sample.origins)
    if sum(count > 1 for count in counts.values()) < 2:
        return None
    stems = dict(zip(counts, distinct_stems(list(counts)), strict=True))
    return [stems[str(origin.file)] for origin in sample.origins]


def _remarks(loaded: Loaded, dm: DistanceMatrix, ordination: Ordination) -> list[str]:
    """Name the extreme trees, and say if the first axis is just the trees' size."""
    sample, extreme, remarks = loaded.sample, ordination.extreme, []
    if farthest := [sample.ids[k] for k in np.argsort(-dm.data.sum(axis=1)) if extreme[k]]:
        remarks.append(f"Extreme trees, which do not shape the axes: {some(farthest)}.")
    sizes = np.add.reduceat(sample.nodes.lengths, sample.nodes.offsets[:-1])[~extreme]
    with np.errstate(all="ignore"):  # either may be constant
        correlation = np.corrcoef(sizes, ordination.coordinates[~extreme, 0])[0, 1]
    if abs(correlation) > 0.8 and len(sizes) >= 10 and not loaded.options.normalize:
        option = Option("normalize", "length")
        remarks.append(
            Message("PCo 1 mostly follows tree length; ", option, " compares shapes alone.")
        )
    return remarks


def _verdict(clusters: Clusters, asked: int | None) -> str:
    count, score = clusters.labels.max(), f"silhouette {clusters.silhouette:.2f}"
    if asked and count < asked:
        return f"Ties between the trees allow only {count} of the {asked} clusters."
    if count == 1:
        return "One cluster." if asked else "No real cluster structure."
    if count == MOST_CLUSTERS and not asked:
        return f"{count} clusters ({score}); for more, give --clusters."
    if not clusters.is_real:
        return f"{count} clusters, but no real structure ({score})."
    return f"{count} clusters ({score})."
