"""Writing distances and other tables, in which ids stay text."""

import io
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import PurePath
from typing import IO, Any

import numpy as np
import orjson
from numpy.typing import NDArray
from skbio import DistanceMatrix

from skbio_geodesic._messages import some, warn
from skbio_geodesic._writing.outputs import write_lines

_BY_ENDING = {".phy": "phylip", ".phylip": "phylip", ".h5": "hdf5", ".hdf5": "hdf5"}

# These would start a formula, a comment or a quoted cell.
_NOT_TEXT = tuple('=+-@#"')

_PHYLIP_WIDTH = 10
_NOT_PHYLIP = set("():;,[]")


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
        name, cell = ids[changed[0]], cells[changed[0]]
        how = "" if name.isprintable() else ", with a plain backslash"
        example = f"{name!r} is written {cell}{how}"
        warn(f"Changed {len(changed):,} of the ids so that they stay text: {example}")
    return cells


def write_table(file: IO[bytes], rows: Iterable[Iterable[object]]) -> None:
    """Write tab-separated rows; Python's floats are at full precision."""
    write_lines(file, ("\t".join(map(str, row)) for row in rows))


def matrix_ids(ids: Sequence[str], kind: str) -> list[str]:
    """Return the ids as a format of matrices holds them, and say what may cause trouble."""
    if kind != "phylip":
        return list(ids) if kind == "hdf5" else as_cells(ids)
    cells = as_cells(ids, blanks=False)
    if unfit := [
        cell for cell in cells if len(cell.encode()) > _PHYLIP_WIDTH or _NOT_PHYLIP & set(cell)
    ]:
        warn(
            f"PHYLIP's own programs cannot read ids of over {_PHYLIP_WIDTH} characters, or "
            f"with any of ():;,[] in them: {some(unfit, 3)}. They are written in full, for "
            "programs that read relaxed PHYLIP; for the others, rename those trees."
        )
    return cells


def write_matrix(file: IO[bytes], dm: DistanceMatrix, kind: str, ids: Sequence[str]) -> None:
    """Write distances as lsmat, phylip, hdf5 or long, under the given ids."""
    rows = (dm[name] for name in dm.ids)
    if kind == "hdf5":
        buffer = io.BytesIO()  # HDF5 seeks, which a pipe cannot
        dm.write(buffer, format="binary_dm")
        file.write(buffer.getbuffer())
    elif kind == "long":
        _write_pairs(file, rows, ids)
    else:
        write_table(file, [[len(ids)] if kind == "phylip" else ["", *ids]])
        width = _PHYLIP_WIDTH if kind == "phylip" else 0
        for name, row in zip(ids, rows, strict=True):
            file.write(b"%s\t%s\n" % (_encoded(name.ljust(width)), _numbers(row)))


def _write_pairs(file: IO[bytes], rows: Iterable[NDArray[Any]], ids: Sequence[str]) -> None:
    write_table(file, [("tree1", "tree2", "distance")])
    cells = [_encoded(name) + b"\t" for name in ids]
    for later, row in enumerate(islice(rows, len(ids) - 1), 1):
        # Slices put the four parts of each line in place without a loop in Python.
        parts = [cells[later - 1], b"", b"", b"\n"] * (len(ids) - later)
        parts[1::4], parts[2::4] = cells[later:], _numbers(row[later:]).split(b"\t")
        file.write(b"".join(parts))


def _numbers(values: NDArray[Any]) -> bytes:
    """Join finite numbers with tabs, in the fewest digits that read back exactly.

    orjson finds the same digits as `repr`, ten times as fast.
    """
    text = orjson.dumps(np.ascontiguousarray(values, float), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[1:-1].replace(b",", b"\t")


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
