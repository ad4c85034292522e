"""A table of two columns: a tip's name, and its taxon."""

import csv
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from skbio_geodesic._reading.errors import ReadError, excerpt
from skbio_geodesic._reading.opening import text_chunks

_WORD = re.compile(r"""'(?:[^']|'')*+'|"[^"]*+"|\S++""")
_IN_QUOTES = re.compile(r"""'((?:[^']|'')*+)'|"([^"]*+)\"""")
_HOW = "Give a tip's name and then its taxon on each line, with a tab between them."


def read_renames(file: str) -> dict[str, str]:
    """Read the table. A header does no harm, as no tip has its name."""
    lines = _lines(file)
    splitters: list[Callable[[str], list[str]]] = [
        *(partial(_between, separator) for separator in "\t,;"),
        _WORD.findall,
    ]
    readings = [{n: _trimmed(split(line)) for n, line in lines.items()} for split in splitters]
    rows = max(readings, key=lambda rows: sum(len(cells) == 2 for cells in rows.values()))
    table: dict[str, str] = {}
    for number, cells in rows.items():
        if not cells or (len(cells) != 2 and lines[number].lstrip().startswith(("#", "sep="))):
            continue
        if len(cells) != 2 or not cells[0]:
            raise ValueError(
                f"{file}, line {number}: {excerpt(lines[number])} is not two columns. {_HOW}"
            )
        name, taxon = cells
        if table.setdefault(name, taxon) != taxon and not name.startswith("#"):
            raise ValueError(
                f"{file}, line {number}: {name!r} is renamed to {taxon!r}, but above to "
                f"{table[name]!r}. Keep one, or swap the columns if the taxon comes first."
            )
    if not table:
        raise ValueError(f"{file} has no names. {_HOW}")
    return table


def _lines(file: str) -> dict[int, str]:
    try:
        with Path(file).expanduser().open("rb") as stream:
            text = "".join(text_chunks(stream))
    except ReadError as error:
        raise ValueError(error.message(file)) from None
    except EOFError:
        raise ValueError(f"{file}: the compressed data is only half written.") from None
    if "\0" in text:
        raise ValueError(f"{file} is not text. Save it as CSV, or with tabs between columns.")
    return dict(enumerate(text.split("\n"), start=1))


def _between(separator: str, line: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _trimmed(cells: list[str]) -> list[str]:
    """Drop blanks, quotes around whole cells, and the empty cells that end a row."""
    names = [_unquoted(cell.strip()) for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _unquoted(cell: str) -> str:
    if not (match := _IN_QUOTES.fullmatch(cell)):
        return cell
    return match[2] if match[1] is None else match[1].replace("''", "'")
