"""Groups of trees, and what sets them apart."""

from skbio_geodesic._analysis.clusters.find import cluster_trees, clusters_of
from skbio_geodesic._analysis.clusters.result import TreeClusters

__all__ = ["TreeClusters", "cluster_trees", "clusters_of"]
