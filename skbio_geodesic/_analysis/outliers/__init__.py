"""Wrong tips and genes, and the trees without them."""

from skbio_geodesic._analysis.outliers.find import TooFewGenesError, find_outliers, outliers_of
from skbio_geodesic._analysis.outliers.result import Outliers

__all__ = ["Outliers", "TooFewGenesError", "find_outliers", "outliers_of"]
