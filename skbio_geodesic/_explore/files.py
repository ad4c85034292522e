"""The files of an exploration."""

import importlib.util
import warnings
from collections.abc import Iterator, Mapping
from typing import IO

import numpy as np

from skbio_geodesic._analysis.extremes import isolation
from skbio_geodesic._explore.exploration import AXES, Exploration
from skbio_geodesic._messages import warn
from skbio_geodesic._writing.tables import as_cell, as_cells, write_matrix, write_table
from skbio_geodesic._writing.trees import write_trees

_TABLES = ("distances.tsv", "pcoa.tsv", "clusters.tsv", "outliers.tsv", "means.nwk")
_FIGURE = "overview.png"


def file_names() -> tuple[str, ...]:
    """Name the files that can be written."""
    if importlib.util.find_spec("matplotlib") is not None:
        return (*_TABLES, _FIGURE)
    warn('The figure needs matplotlib, from the "plot" extra: pip install matplotlib')
    return _TABLES


def write_files(found: Exploration, out: Mapping[str, IO[bytes]]) -> None:
    """Fill the open files."""
    ids = as_cells(found.distances.ids)
    write_matrix(out["distances.tsv"], found.distances, "lsmat", ids)
    write_table(out["pcoa.tsv"], _coordinate_rows(ids, found))
    write_table(out["clusters.tsv"], _cluster_rows(ids, found))
    write_table(out["outliers.tsv"], _outlier_rows(ids, found))
    write_trees(out["means.nwk"], found.means)
    if _FIGURE in out:
        from skbio_geodesic.plot._overview import overview

        title = f"{len(ids):,} trees. {found.remarks[0]}"
        figure = overview(
            title, found.distances.ids, found.ordination, found.clusters, found.files
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # the tables hold every name
            figure.savefig(out[_FIGURE], format="png", dpi=130)


def _coordinate_rows(ids: list[str], found: Exploration) -> Iterator[list[object]]:
    yield ["id", *(f"PCo{axis + 1}" for axis in range(AXES))]
    for name, point in zip(ids, found.ordination.coordinates.tolist(), strict=True):
        yield [name, *point]


def _cluster_rows(ids: list[str], found: Exploration) -> Iterator[list[object]]:
    files = found.files
    yield ["id", "cluster", *(["file"] if files else [])]
    for tree, name in enumerate(ids):
        yield [name, found.clusters.labels[tree], *([as_cell(files[tree])] if files else [])]


def _outlier_rows(ids: list[str], found: Exploration) -> Iterator[list[object]]:
    matrix, extreme = found.distances.data, found.ordination.extreme
    mean, reach = matrix.sum(axis=1) / (len(ids) - 1), isolation(matrix)
    yield ["id", "mean_distance", "isolation", "extreme"]
    for tree in np.argsort(-mean, kind="stable"):
        yield [ids[tree], float(mean[tree]), float(reach[tree]), bool(extreme[tree])]
