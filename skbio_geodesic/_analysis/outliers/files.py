"""The findings, and the cleaned trees, as files."""

from collections.abc import Mapping
from typing import IO

import pandas as pd

from skbio_geodesic._analysis.outliers.result import Outliers
from skbio_geodesic._trees.flat import FlatTree
from skbio_geodesic._trees.newick import to_newick
from skbio_geodesic._writing.outputs import write_lines
from skbio_geodesic._writing.tables import as_cell, as_cells, write_table

FILES = ("tips.tsv", "trees.tsv", "taxa.tsv", "cleaned.nwk", "removed.tsv", "left_out.tsv")


def write_outliers(files: Mapping[str, IO[bytes]], outliers: Outliers) -> None:
    """Fill the open `FILES`."""
    trees = outliers.trees.reset_index()
    ids = dict(zip(trees["id"], as_cells(list(trees["id"])), strict=True))

    def write(name: str, table: pd.DataFrame) -> None:
        columns = [
            [ids[value] if heading == "id" else _cell(value) for value in table[heading]]
            for heading in table
        ]
        write_table(files[name], [table.columns, *zip(*columns, strict=True)])

    # Newick has no place for an id that every program accepts.
    trees["line"] = trees["kept"].cumsum().astype(object).where(trees["kept"], "")
    left_out = trees.loc[~trees["kept"], ["id", "reason"]].replace({"reason": {"": "few tips"}})
    write("tips.tsv", outliers.tips)
    write("trees.tsv", trees)
    write("taxa.tsv", outliers.taxa.reset_index())
    write("removed.tsv", pd.DataFrame(outliers._removed(), columns=["id", "tip"]))
    write("left_out.tsv", left_out)
    write_lines(files["cleaned.nwk"], (_plain(tree) for _, tree, _ in outliers._cleaned()))


def _plain(tree: FlatTree) -> str:
    """Write Newick with no comment, and no quote that can be spared, as ASTRAL needs."""
    labels = {node: label for node, label in tree.labels.items() if node not in tree.supports}
    return to_newick(tree._replace(labels=labels), bare_underscores=True)


def _cell(value: object) -> object:
    return as_cell(value) if value and isinstance(value, str) else value
