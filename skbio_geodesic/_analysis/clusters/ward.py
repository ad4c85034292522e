"""Ward clusters of trees, with their number chosen by silhouette."""

from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from skbio_geodesic._compile import Flags, Floats, Ints

# Slicing one long cloud can score a fair silhouette, so real clusters must also keep
# their members' neighbours to themselves.
_LEAST_SILHOUETTE = 0.25
_MOST_LEAKAGE = 0.04
MOST_CLUSTERS = 10


class Clusters(NamedTuple):
    """Trees in groups."""

    labels: Ints  # from 1, the largest cluster first
    silhouette: float
    is_real: bool
    merges: Floats  # scipy's linkage of the trees that are not extreme


def find_clusters(distances: Floats, extreme: Flags, count: int | None) -> Clusters:
    """Cluster without the `extreme` trees, then put each in the nearest cluster."""
    core = distances[np.ix_(~extreme, ~extreme)]
    scale = core.max() or 1.0
    core /= scale
    merges = linkage(squareform(core, checks=False), "ward")
    counts = [count] if count else range(2, min(MOST_CLUSTERS, len(core) // 2) + 1)
    cuts = [fcluster(merges, k, "maxclust") - 1 for k in counts]
    is_real, score, cut = False, 0.0, np.zeros(len(core), int)
    for candidate in cuts:
        own = silhouette(core, candidate)
        real = own >= _LEAST_SILHOUETTE and _leakage(core, candidate) <= _MOST_LEAKAGE
        if count or (real and own > score):
            is_real, score, cut = real, own, candidate
    labels = np.empty(len(distances), int)
    labels[~extreme] = cut
    members = np.eye(cut.max() + 1)[cut]
    nearness = distances[np.ix_(extreme, ~extreme)] @ (members / members.sum(axis=0))
    labels[extreme] = nearness.argmin(axis=1)
    by_size = np.argsort(-np.bincount(labels), kind="stable")
    merges[:, 2] *= scale
    return Clusters(np.argsort(by_size)[labels] + 1, score, is_real, merges)


def silhouette(distances: Floats, labels: Ints) -> float:
    """Average how much nearer each tree is to its own cluster than to the next."""
    members = np.eye(labels.max() + 1, dtype=bool)[labels]
    if members.shape[1] < 2:
        return 0.0
    sums, sizes = distances @ members, members.sum(axis=0)
    own = sums[members] / np.maximum(sizes[labels] - 1, 1)
    other = np.where(members, np.inf, sums / sizes).min(axis=1)
    larger = np.maximum(own, other)
    scored = (sizes[labels] > 1) & (larger > 0)
    return float(((other - own)[scored] / larger[scored]).sum() / len(labels))


def _leakage(distances: Floats, labels: Ints) -> float:
    """Return the greatest share of a cluster's neighbours that are outside it.

    A tree's neighbours are the nearest ones, half as many as its cluster has.
    """
    sizes, shares = np.bincount(labels), np.zeros(len(labels))
    for tree, label in enumerate(labels):
        count = max(1, sizes[label] // 2)
        nearest = np.argpartition(distances[tree], count)[: count + 1]  # with itself
        shares[tree] = (labels[nearest] != label).sum() / count
    return float((np.bincount(labels, shares) / sizes).max())
