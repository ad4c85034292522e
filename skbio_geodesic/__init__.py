"""Geodesic distances between phylogenetic trees in Billera-Holmes-Vogtmann space."""

import importlib as _importlib
import sys as _sys
import typing as _typing

if _typing.TYPE_CHECKING:
    from skbio_geodesic import solvers
    from skbio_geodesic._analysis.clusters import TreeClusters, cluster_trees
    from skbio_geodesic._analysis.outliers import Outliers, find_outliers
    from skbio_geodesic._analysis.runs import RunDiagnosis, diagnose_runs
    from skbio_geodesic._complete_trees import complete_trees
    from skbio_geodesic._distances import cross_dists, geodesic_distance, geodesic_dists
    from skbio_geodesic._explore import Exploration, explore
    from skbio_geodesic._log_map import log_map
    from skbio_geodesic._means import FrechetMean, frechet_mean
    from skbio_geodesic._path import Geodesic, geodesic_path
    from skbio_geodesic._sources import read_trees
    from skbio_geodesic._splits.sample import taxon_coverage
    from skbio_geodesic._splits.split_set import SplitSet

__version__ = "0.1.0"

__all__ = [
    "Exploration",
    "FrechetMean",
    "Geodesic",
    "Outliers",
    "RunDiagnosis",
    "SplitSet",
    "TreeClusters",
    "cluster_trees",
    "complete_trees",
    "cross_dists",
    "diagnose_runs",
    "explore",
    "find_outliers",
    "frechet_mean",
    "geodesic_distance",
    "geodesic_dists",
    "geodesic_path",
    "log_map",
    "read_trees",
    "solvers",
    "taxon_coverage",
]

# Each is imported on first use, so that --help need not wait for NumPy and scikit-bio.
_HOMES = {
    "_analysis.clusters": ("TreeClusters", "cluster_trees"),
    "_analysis.outliers": ("Outliers", "find_outliers"),
    "_analysis.runs": ("RunDiagnosis", "diagnose_runs"),
    "_complete_trees": ("complete_trees",),
    "_distances": ("cross_dists", "geodesic_distance", "geodesic_dists"),
    "_explore": ("Exploration", "explore"),
    "_log_map": ("log_map",),
    "_means": ("FrechetMean", "frechet_mean"),
    "_path": ("Geodesic", "geodesic_path"),
    "_sources": ("read_trees",),
    "_splits.sample": ("taxon_coverage",),
    "_splits.split_set": ("SplitSet",),
}


def _import(name: str) -> object:
    if name == "solvers":
        return _importlib.import_module(f"{__name__}.solvers")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(_importlib.import_module(f"{__name__}.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not _typing.TYPE_CHECKING:  # else a misspelt name would pass a type check
    __getattr__ = _import


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


# A stored FrechetMean may name its class by this path.
for _former in ("_stats", "_stats.mean"):
    _sys.modules[f"{__name__}.{_former}"] = _sys.modules[__name__]
