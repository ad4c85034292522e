"""Figures of tree space. They need matplotlib, which the extra ``plot`` installs."""

try:
    import matplotlib  # noqa: F401
except ImportError:
    raise ImportError(
        'Figures need matplotlib, from the "plot" extra: pip install matplotlib'
    ) from None

from skbio_geodesic.plot._geodesic import geodesic
from skbio_geodesic.plot._outliers import outliers
from skbio_geodesic.plot._path_poset import path_poset
from skbio_geodesic.plot._pcoa import pcoa
from skbio_geodesic.plot._runs import runs

__all__ = ["geodesic", "outliers", "path_poset", "pcoa", "runs"]
