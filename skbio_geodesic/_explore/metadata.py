"""The user's own columns, matched to the trees by id."""

import csv
import io
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import dropwhile
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from skbio_geodesic._messages import Message, Option, counted, some, warn
from skbio_geodesic._reading.errors import ReadError
from skbio_geodesic._reading.opening import text_chunks
from skbio_geodesic._trees.names import near_misses
from skbio_geodesic._writing.tables import as_cell

Metadata: TypeAlias = pd.DataFrame | str | os.PathLike[str] | None

_SEPARATORS = "\t;,"
_NO_VALUE = ["", "na", "n/a", "nan", "#n/a", "#div/0!", "#num!", "#value!"]
_HOW = "Save it as CSV, or with tabs between columns, with a row of headings first."


def parse_metadata(metadata: Metadata) -> pd.DataFrame | None:
    """Read the table, if it is a file, so that a fault shows before any long work."""
    if isinstance(metadata, str | os.PathLike):
        return _read(Path(metadata).expanduser())
    if isinstance(metadata, pd.Series):
        return metadata.to_frame("metadata" if metadata.name is None else metadata.name)
    if not isinstance(metadata, pd.DataFrame | None):
        raise TypeError(
            f"metadata must be a DataFrame or a path, not {type(metadata).__name__}."
        )
    return metadata


def by_tree(table: pd.DataFrame | None, ids: Sequence[str]) -> pd.DataFrame:
    """Return a row for each tree, in order, and name the ids that match nothing."""
    if table is None:
        return pd.DataFrame(index=list(ids))
    # A table that we wrote may have escaped an id.
    tree_of = {as_cell(name): name for name in ids} | {name: name for name in ids}
    table = table.set_axis(_distinct(map(str, table.columns)), axis=1)
    keys, table = _take_ids(table, tree_of.keys())
    strangers = [key for key in keys if key not in tree_of]
    hint = near_misses(strangers, ids)
    if len(strangers) == len(keys):
        cause = f" names no tree: it has {some(keys, 3) or 'no rows'}, and the trees are "
        advice = f"{some(ids, 3)}. Put their ids in its first column.{hint}"
        raise ValueError(Message(Option("metadata"), cause, advice))
    table = table.set_axis([tree_of.get(key) for key in keys])
    table = table[table.index.notna()]
    if table.index.has_duplicates:
        twice = some(list(table.index[table.index.duplicated()].unique()))
        cause = f" has more than one row for {twice}; keep one for each tree."
        raise ValueError(Message(Option("metadata"), cause))
    if strangers:
        count = counted(len(strangers), "id matches", "ids match")
        warn(f"In the metadata, {count} no tree: {some(strangers)}.{hint}")
    if absent := [name for name in ids if name not in table.index]:
        warn(f"The metadata has no row for {counted(len(absent), 'tree')}: {some(absent)}.")
    return table.reindex(list(ids)).apply(_numbers_if_all_are)


def _take_ids(table: pd.DataFrame, known: Iterable[str]) -> tuple[list[str], pd.DataFrame]:
    """Split off the ids: a column called "id", else the index, else the likeliest column."""
    keys = {name: [str(key).strip() for key in table[name]] for name in table.columns}
    index, ids = [str(key).strip() for key in table.index], set(known)
    matches = {name: len(ids.intersection(column)) for name, column in keys.items()}
    best = max(
        (name for name in keys if matches[name]),
        key=lambda name: (name.lower() == "id", matches[name]),
        default="",
    )
    if not best or (best.lower() != "id" and ids.intersection(index)):
        return index, table
    # What was not the id after all is a column like any other, unless it only counts rows.
    rest = table.drop(columns=best)
    named = table.index.name and table.index.name not in table.columns
    return keys[best], rest.reset_index() if named else rest


def _read(path: Path) -> pd.DataFrame:
    """Read a table as spreadsheets save it, with its first column as the index."""
    try:
        with path.open("rb") as stream:
            text = "".join(text_chunks(stream))
        if "\0" in text:
            raise ValueError(f"{path} is not text. {_HOW}")
        rows = _rows(text)
    except (ReadError, EOFError, csv.Error):
        raise ValueError(f"{path} cannot be read as a table. {_HOW}") from None
    if any(len(row) > 2 for row in rows):  # else one cell may be R's only heading
        rows = list(dropwhile(lambda row: not any(row[1:]), rows))  # titles
    if len(rows) < 2 or max(map(len, rows)) < 2:
        raise ValueError(f"{path} needs a column of tree ids, and another. {_HOW}")
    headings, *body = rows
    if all(len(row) == len(headings) + 1 and row[-1] for row in body):
        headings = ["", *headings]  # R gives the row names no heading
    table = pd.DataFrame([headings, *body]).fillna("")
    table = table.loc[:, (table != "").any()]
    first, *others = table.iloc[0]
    names = [name or f"column {k}" for k, name in enumerate(others, 2)]
    index = pd.Index(table.iloc[1:, 0], name=first or None)
    return pd.DataFrame(table.iloc[1:, 1:].to_numpy(), index, names)


def _rows(text: str) -> list[list[str]]:
    """Split by the separator that divides most rows; of those that tie, the rarest in text."""
    separators = _SEPARATORS
    if text[:4] == "sep=" and text[5:6] == "\n":  # Excel's own hint
        separators, text = text[4], text[6:]
    readings = [
        [
            [cell.strip() for cell in row]
            for row in csv.reader(io.StringIO(text), delimiter=separator)
            if any(map(str.strip, row))
        ]
        for separator in separators
    ]
    return max(readings, key=lambda rows: sum(len(row) > 1 for row in rows))


def _distinct(names: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct


def _numbers_if_all_are(column: "pd.Series[str]") -> "pd.Series[str] | pd.Series[float]":
    """Read text as numbers, with a decimal point or comma, or else keep it as it is."""
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        return column.astype(float)
    text = column.astype(object).map(str, na_action="ignore").fillna("").astype(str)
    values = text.mask(text.str.lower().isin(_NO_VALUE))
    numbers = pd.to_numeric(values.str.replace(",", "."), errors="coerce")
    # In 1,234 the comma may mark decimals or thousands, and 007 is a name.
    unclear = text.str.fullmatch(r"[1-9]\d{0,2},\d{3}|0\d+").any()
    if numbers.count() == values.count() and not unclear:
        return numbers.astype(float)
    return text.mask(text == "")
