"""The building blocks of M. Owen, *Computing Geodesic Distances in Tree Space*.

A split is the frozenset of the leaves on its side without leaf 0, the root. The keys
of `SplitSet.splits` are such. Section and theorem numbers are the paper's.
"""

import sys as _sys

from skbio_geodesic.solvers._paper.budget import StateBudgetError, state_budget
from skbio_geodesic.solvers._paper.geodemaps import geodemaps_divide, geodemaps_dynamic
from skbio_geodesic.solvers._paper.path_space_geo import PathSpaceGeodesic, path_space_geo
from skbio_geodesic.solvers._paper.posets import (
    IncompatibilityPoset,
    PathPoset,
    PathSpace,
    closure,
    compatibility_set,
    crossing_set,
)

__all__ = [
    "IncompatibilityPoset",
    "PathPoset",
    "PathSpace",
    "PathSpaceGeodesic",
    "StateBudgetError",
    "closure",
    "compatibility_set",
    "crossing_set",
    "geodemaps_divide",
    "geodemaps_dynamic",
    "path_space_geo",
    "state_budget",
]

# Stored objects may name their classes by these paths.
for _former in ("_budget", "_path_space_geo", "_posets"):
    _sys.modules[f"{__name__}.{_former}"] = _sys.modules[__name__]
