"""All the analyses of one collection, joined."""

from skbio_geodesic._explore.exploration import Exploration, explore

__all__ = ["Exploration", "explore"]
