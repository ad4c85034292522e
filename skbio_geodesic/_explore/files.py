"""The files of an exploration."""

import contextlib
import importlib.util
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from skbio_geodesic._analysis.extremes import isolation
from skbio_geodesic._messages import message_of, warn
from skbio_geodesic._report import words
from skbio_geodesic._report.findings import AXES, Findings
from skbio_geodesic._report.page import report_html
from skbio_geodesic._trees.newick import quote
from skbio_geodesic._writing.outputs import Inputs, open_folder, open_output, write_lines
from skbio_geodesic._writing.tables import as_cell, as_cells, write_matrix, write_table
from skbio_geodesic._writing.trees import write_trees

Rows: TypeAlias = Iterable[Iterable[object]]

MATRIX, REPORT, _FIGURE = "distances.tsv", "report.html", "overview.png"
_ALWAYS = ("pcoa.tsv", "clusters.tsv", "outliers.tsv", "means.nwk")
_SOMETIMES = ("differences.tsv", "tips.tsv", "runs.tsv")
_NEEDS = {_FIGURE: ("matplotlib",), REPORT: ("jinja2", "plotly")}


def lacking(file: str) -> list[str]:
    """Name the packages that a file needs, and that are not installed."""
    return [name for name in _NEEDS[file] if importlib.util.find_spec(name) is None]


def what_to_install(files: Sequence[str]) -> str:
    """Say how to get what some files lack."""
    packages = " ".join(name for file in files for name in lacking(file))
    return f'For {" and ".join(files)}, install the "plot" extra: pip install {packages}'


class Folder:
    """The open files of an exploration."""

    def __init__(self, path: Path, files: Mapping[str, IO[bytes]], inputs: Inputs) -> None:
        self._path, self._files, self._inputs = path, files, inputs
        self.names = list(files)

    def fill(self, found: Findings, spell: Callable[[str], str] = str) -> None:
        """Write all that was found. The report words options as `spell` does."""
        out, ids = self._files, as_cells(found.distances.ids)
        if MATRIX in out:
            write_matrix(out[MATRIX], found.distances, "lsmat", ids)
        write_table(out["pcoa.tsv"], _coordinate_rows(ids, found))
        write_table(out["clusters.tsv"], _cluster_rows(ids, found))
        write_table(out["outliers.tsv"], _outlier_rows(ids, found))
        write_trees(out["means.nwk"], found.clusters.means.values())
        if _FIGURE in out:
            _draw(out[_FIGURE], found)
        if REPORT in out:
            write_lines(out[REPORT], [report_html(found, spell)])
        for name, rows in _other_tables(ids, found).items():
            self._add(name, rows)
        names = (MATRIX, *_SOMETIMES, *_NEEDS)
        if old := [n for n in names if n not in self.names and (self._path / n).exists()]:
            warn(f"Not of this analysis, but already in {self._path}: {', '.join(old)}.")

    def _add(self, name: str, rows: Rows) -> None:
        """Write a table that not every input has. One that fails must not cost the rest."""
        try:
            with open_output(self._path / name, self._inputs) as file:
                write_table(file, rows)
            self.names.append(name)
        except ValueError as error:
            warn(message_of(error))


@contextlib.contextmanager
def open_results(path: Path, inputs: Inputs, matrix: bool) -> Iterator[Folder]:
    """Open the files that can be written, and say what to install for the others."""
    possible = [file for file in _NEEDS if not lacking(file)]
    if impossible := [file for file in _NEEDS if file not in possible]:
        warn(what_to_install(impossible))
    with open_folder(path, [*[MATRIX] * matrix, *_ALWAYS, *possible], inputs) as files:
        yield Folder(path, files, inputs)


def _draw(file: IO[bytes], found: Findings) -> None:
    from skbio_geodesic.plot._overview import Panel, overview

    ids, noun = np.array(found.distances.ids, object), words.group_noun(found)
    clusters = np.array([f"{noun} {label}" for label in found.clusters.labels])
    space, _ = words.cluster_space(found)
    if (shown := len(found.cluster_map.trees)) < len(ids):
        space += f", {shown:,} trees"
    views = [(space, found.cluster_map, clusters)]
    if (sources := found.sources()) is not None:
        by = f"{space}, by {'run' if found.runs else 'file'}"
        views.insert(0 if found.runs else 1, (by, found.cluster_map, np.array(sources)))
    views.append((words.PLAIN_SPACE, found.plain_map, views[0][2]))
    panels = [
        Panel(title, ordination, list(ids[trees]), list(groups[trees]))
        for title, (trees, ordination), groups in views
    ]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the tables hold every name
        overview(words.caption(found), panels).savefig(file, format="png", dpi=130)


def _coordinate_rows(ids: list[str], found: Findings) -> Rows:
    yield ["id", *(f"PCo{axis + 1}" for axis in range(AXES))]
    for name, point in zip(ids, found.plain_map.ordination.coordinates.tolist(), strict=True):
        yield [name, *point]


def _cluster_rows(ids: list[str], found: Findings) -> Rows:
    columns: dict[str, Any] = {"id": ids, "cluster": found.clusters.labels.to_numpy()}
    if found.files:
        columns["file"] = list(map(as_cell, found.files))
    columns["confidence"] = found.clusters.confidence.to_numpy()
    return _rows(pd.DataFrame(columns))


def _outlier_rows(ids: list[str], found: Findings) -> Rows:
    matrix = found.distances.data
    table = pd.DataFrame(
        {
            "id": ids,
            "mean_distance": matrix.sum(axis=1) / (len(ids) - 1),
            "isolation": isolation(matrix),
            "extreme": found.plain_map.ordination.extreme,
        }
    )
    if found.outliers is not None:
        for name in "score", "outlier", "reason", "rate", "flagged":
            table[name] = found.outliers.trees[name].to_numpy()
    return _rows(table.sort_values("mean_distance", ascending=False, kind="stable"))


def _other_tables(ids: list[str], found: Findings) -> dict[str, Rows]:
    if found.diagnosis is not None:
        return {"runs.tsv": found.diagnosis._tables()["runs.tsv"]}
    tables = {"differences.tsv": _rows(found.clusters.differences.map(_cell))}
    if found.outliers is not None:
        tips = found.outliers.tips
        cells = dict(zip(found.distances.ids, ids, strict=True))
        tables["tips.tsv"] = _rows(tips.map(_cell).assign(id=tips["id"].map(cells)))
    return tables


def _cell(value: object) -> object:
    """Keep text as text, and write a group of taxa as a Newick clade."""
    if isinstance(value, tuple):
        value = f"({','.join(map(quote, value))})" if value else ""
    return as_cell(value) if value and isinstance(value, str) else value


def _rows(table: pd.DataFrame) -> Rows:
    return [table.columns, *table.itertuples(index=False)]
