"""Writing distances and other tables, in which ids stay text."""

import io
from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import IO

from skbio import DistanceMatrix

from skbio_geodesic._messages import warn
from skbio_geodesic._writing.outputs import write_lines

_BY_ENDING = {".phy": "phylip", ".phylip": "phylip", ".h5": "hdf5", ".hdf5": "hdf5"}

# These would start a formula, a comment or a quoted cell.
_NOT_TEXT = tuple('=+-@#"')


def format_of(output: str) -> str:
    """Choose a format by a file's ending."""
    ending = PurePath(output).suffix.lower()
    if ending in (".csv", ".gz", ".bz2", ".xz", ".xlsx"):
        warn(f"{output} will be plain tab-separated text, despite its ending.")
    return _BY_ENDING.get(ending, "lsmat")


def as_cell(text: str) -> str:
    """Escape tabs and line ends, and put an apostrophe before what is not plain text."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text.strip(" "))
    return f"'{text}" if not text or text.startswith(_NOT_TEXT) else text


def as_cells(ids: Sequence[str], blanks: bool = True) -> list[str]:
    """Make ids safe for a table while keeping them distinct, and say if any changed."""
    cells = [as_cell(name) if blanks else as_cell(name).replace(" ", "_") for name in ids]
    changed = [k for k, name in enumerate(ids) if cells[k] != name]
    taken = {cell for cell, name in zip(cells, ids, strict=True) if cell == name}
    for k in changed:
        while cells[k] in taken:
            cells[k] += "_"
        taken.add(cells[k])
    if changed:
        example = f"{ids[changed[0]]!r} is written {cells[changed[0]]}"
        warn(f"Changed {len(changed):,} of the ids so that they stay text: {example}")
    return cells


def write_table(file: IO[bytes], rows: Iterable[Iterable[object]]) -> None:
    """Write tab-separated rows; Python's floats are at full precision."""
    write_lines(file, ("\t".join(map(str, row)) for row in rows))


def write_matrix(file: IO[bytes], dm: DistanceMatrix, kind: str, ids: Sequence[str]) -> None:
    """Write distances as lsmat, phylip, hdf5 or long, under the given ids."""
    rows = (dm[name].tolist() for name in dm.ids)
    if kind == "hdf5":
        buffer = io.BytesIO()  # HDF5 seeks, which a pipe cannot
        dm.write(buffer, format="binary_dm")
        file.write(buffer.getbuffer())
    elif kind == "long":
        write_table(file, [("tree1", "tree2", "distance")])
        for i, row in enumerate(rows):
            later = zip(ids[i + 1 :], row[i + 1 :], strict=True)
            write_table(file, ((ids[i], *pair) for pair in later))
    else:
        write_table(file, [[len(ids)] if kind == "phylip" else ["", *ids]])
        names = [name.ljust(10) for name in ids] if kind == "phylip" else ids
        write_table(file, ([name, *row] for name, row in zip(names, rows, strict=True)))
